"""Congenital cases and years of life lost, against sums done by hand."""

import numpy as np
import pytest

import epigui
from epigui.analysis.edits.ready_outcomes import with_congenital_cases, with_years_lost
from tests.cases import changed, plain

MODES = ["stationary", "stable", "free", "closed"]
RISK = 0.65 * 16 / 52
FERTILITY = 0.2
"""From age 20 to 30, so that each mother has two children."""
OUTSIDE = 0.05
ONE_SEX = {"compartments": ["S", "I"], "infected": ["I"], "flows": [{"from": "S", "to": "I", "rate": OUTSIDE}]}
TWO_SEXES = {
    "compartments": ["S", "Sm", "I", "Im"],
    "infected": ["I", "Im"],
    "mothers": ["S", "I"],
    "naive": ["S", "Sm"],
    "births": {"others": {"S": 0.4, "Sm": 0.6}},
    "flows": [{"from": "S", "to": "I", "rate": OUTSIDE}, {"from": "Sm", "to": "Im", "rate": 7 * OUTSIDE}],
}


def pregnancies(structure, mode):
    """Nobody dies before 50, and all infection is from outside."""
    table = {
        "format": 3,
        "model": "custom",
        "structure": structure,
        "population": {"max_age": 50, "births": 1000, "mode": mode},
        "curves": {
            "mortality": 0,
            "fertility": f"{FERTILITY}*(20 <= a < 30)",
            "susceptibility": 1,
            "infectiousness": 0,
        },
        "initial": {"Sm": 0.6} if structure is TWO_SEXES else {},
        "run": {"years": 5},
    }
    return with_congenital_cases(epigui.from_dict(table))


def total(model, count):
    return epigui.outcomes(model).totals[count].sum()


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize(("structure", "women"), [(ONE_SEX, 1.0), (TWO_SEXES, 0.4)], ids=["one sex", "two sexes"])
def test_congenital_cases_are_of_the_births_that_happen(structure, women, mode):
    """Every mother is still susceptible with probability exp(-OUTSIDE·t), so only the births a year are needed."""
    model = pregnancies(structure, mode)
    births = 1000 * 10 * women * FERTILITY if mode in ("free", "closed") else 1000
    decline = OUTSIDE
    if mode == "stable":
        from scipy.optimize import brentq

        decline -= brentq(lambda r: women * FERTILITY * (np.exp(-20 * r) - np.exp(-30 * r)) / r - 1, -0.1, 0.11)
    expected = RISK * births * OUTSIDE * -np.expm1(-5 * decline) / decline
    assert total(model, "congenital_cases") == pytest.approx(expected, rel=1e-3)


def test_a_steady_state_counts_mothers_only():
    counts = epigui.analyze(pregnancies(TWO_SEXES, "stationary")).equilibria[-1].counts
    assert counts["congenital_cases"] == pytest.approx(RISK * 100 * (np.exp(-20 * OUTSIDE) - np.exp(-30 * OUTSIDE)))


def test_a_change_of_fertility_in_time_is_not_scaled_away():
    model = pregnancies(TWO_SEXES, "stationary")
    halved = model.replace({"changes": [{"year": 0, "vary": "fertility", "factor": 0.5}]})
    assert total(halved, "congenital_cases") == pytest.approx(total(model, "congenital_cases") / 2, rel=1e-3)


def test_a_weight_that_names_fertility_keeps_its_meaning():
    model = pregnancies(ONE_SEX, "stationary").replace({"outcomes.old": {"count": "infections", "weight": "fertility"}})
    assert RISK * total(model, "old") == pytest.approx(2 * total(model, "congenital_cases"))


def test_an_outbreak_shows_the_fertility_that_it_counts_with():
    assert "curves.fertility" not in pregnancies(ONE_SEX, "closed").unused


@pytest.mark.parametrize(
    "programme",
    [
        {"routine": [{"age": 25, "from": "S", "to": "R", "share": 0.5}]},
        {"campaigns": [{"year": 1, "from": "S", "to": "R", "share": 0.5, "ages": [24, 26]}]},
    ],
)
def test_doses_can_be_weighed_by_both_names(programme):
    weights = {f"outcomes.by_{name}": {"count": "doses", "weight": name} for name in ("childbearing", "life_left")}
    model = plain("sirs", fertility=0.1, years=2).replace(programme | weights)
    totals = {name: by_age.sum() for name, by_age in epigui.outcomes(model).totals.items()}
    assert totals["by_childbearing"] == pytest.approx(totals["doses"] / 50, rel=1e-3)
    assert totals["by_life_left"] == pytest.approx(totals["doses"] * 25, rel=1e-3)


def years_for_each_death(model):
    return total(model, "years_of_life_lost") / total(model, "disease_deaths")


def dying_at_ten():
    model = with_years_lost(plain("sir-external", external_force=0.1, years=1))
    return model.replace({"curves.fatality": "0.01*(9.9 <= a < 10.1)"})


def test_years_lost_follow_mortality_and_its_changes_in_time():
    model = dying_at_ten()
    assert model.to_dict()["format"] == 3
    assert years_for_each_death(model) == pytest.approx(40, rel=1e-3)
    expected = -np.expm1(-0.02 * 40) / 0.02
    assert years_for_each_death(changed(model, mortality=0.02)) == pytest.approx(expected, rel=1e-3)
    doubled = changed(model, mortality=0.01).replace({"changes": [{"year": 0, "vary": "mortality", "factor": 2}]})
    assert years_for_each_death(doubled) == pytest.approx(expected, rel=1e-3)


def test_years_lost_follow_the_country():
    model = dying_at_ten()
    for name in ("Japan", "Nigeria"):
        model = epigui.with_country(model, name)
        ages = np.arange(10.005, model.max_age, 0.01)
        alive = np.exp(-0.01 * model.curve("curves.mortality")(ages).cumsum())
        assert years_for_each_death(model) == pytest.approx(0.01 * alive.sum(), rel=1e-3)


def test_a_copied_life_table_gives_way_to_the_country_but_the_users_own_does_not():
    copied = dying_at_ten().replace({"curves.life_left": {"ages": [0, 50], "values": [50, 0]}})
    assert copied.to_dict()["format"] == 2
    assert epigui.with_country(copied, "Japan") == epigui.with_country(dying_at_ten(), "Japan")
    own = copied.replace({"curves.life_left": 80})
    assert years_for_each_death(epigui.with_country(own, "Japan")) == pytest.approx(80)


def test_only_an_outcome_can_use_these_names():
    with pytest.raises(epigui.InputError, match="life_left"):
        changed(dying_at_ten(), recovery="life_left")
