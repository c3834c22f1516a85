import numpy as np
import pytest

import epigui
from epigui.analysis.age.mesh import model_mesh
from epigui.analysis.age.system import AgeSystem
from epigui.analysis.edits import contacts
from epigui.model import restructuring
from epigui.model.examples import example
from epigui.model.file import to_text
from epigui.model.mixing import Mixing
from tests.cases import AGE_KINDS, REFERENCE, case, changed, plain, random_model

BISTABLE = (REFERENCE / "custom-bistable.toml").read_text()


def test_the_fold():
    fold, crossing = epigui.sweep(case("custom-bistable"), "infectiousness", 0.5, 2, values=5).points
    assert (fold.kind, crossing.kind) == ("fold", "transcritical")
    assert [fold.at, crossing.at] == pytest.approx([0.909301, 1.456603], rel=1e-5)


@pytest.mark.parametrize("kind", AGE_KINDS)
def test_a_copy_gives_the_same_numbers(kind):
    model = random_model(kind, 1)
    copy = epigui.loads(to_text(epigui.editable_copy(model)))
    original, copied = epigui.analyze(model).to_dict(), epigui.analyze(copy).to_dict()
    assert (copy.kind, copied["findings"], copied["equilibria"]) == ("custom", [], original["equilibria"])
    assert copied["thresholds"]["R0"] == original["thresholds"].get("Rv", original["thresholds"].get("R0"))
    assert np.array_equal(epigui.simulate(copy).prevalence, epigui.simulate(model).prevalence)


@pytest.mark.parametrize(
    ("old", "new", "complaint"),
    [
        ('to = "V"', 'to = "W"', 'The flow S → W: there is no compartment "W"'),
        ('to = "V"', 'to = "S"', "The flow S → S leads nowhere"),
        ("leak * force", "leek * force", 'The flow V → I: leek .*Did you mean "leak"'),
        ("leak * force", "leak * force * force", "The flow V → I: the force .* only once"),
        ("leak * force", "0.15 * force", "The flow V → I: .*Give each number a name"),
        ('infected = ["I"]', 'infected = ["S"]', "newborns enter the first"),
        ('infected = ["I"]', 'infected = ["I"]\ninfectious = ["V"]', "structure.infectious: V is not one of I"),
        ("leak = 0.15", "leak = 0.15\nspare = 1", "parameters.spare is in the rate of no flow"),
        ("[run]", '[[changes]]\nyear = 1\nvary = "wane"\nfactor = 2\n[run]', 'Did you mean "waning"'),
        (
            "[run]",
            '[[campaigns]]\nyear = 1\nfrom = "S"\nto = "V"\nshare = 2\nages = [1, 2]\n[run]',
            "share must be from 0 to 1",
        ),
        ("[run]", "[mixing]\nages = [0, 5]\ncontacts = [[1, 2]]\n[run]", "mixing: .*2 rows of 2"),
    ],
)
def test_nonsense_is_named(old, new, complaint):
    with pytest.raises(epigui.InputError, match=complaint):
        epigui.loads(BISTABLE.replace(old, new))


def test_building_seir_from_sirs_and_renaming():
    model = restructuring.with_compartment(epigui.editable_copy(case("sirs-measles")), None, "E", True, False, False)
    model = restructuring.with_flow(model, 0, "S", "E", "force", True)
    model = restructuring.with_flow(model, None, "E", "I", "onset", False).replace({"parameters.onset": 1e4})
    model = restructuring.with_flow(
        restructuring.with_compartment(model, "R", "Safe", False, False, False), 2, "I", "Safe", "cure", True
    )
    assert model.peak("curves.cure") == 52 and "curves.recovery" not in model.values
    assert epigui.analyze(model).thresholds["R0"] == pytest.approx(6.93642, rel=1e-5)
    assert restructuring.without_compartment(model, "Safe").structure.names == ("S", "I", "E")


def test_a_rank_one_matrix_is_proportionate_mixing():
    ages, risk, spread, sizes = (
        [0, 7.3, 20],
        np.array([1, 2, 0.5]),
        np.array([0.03, 0.01, 0.02]),
        np.array([7.3, 12.7, 30]),
    )
    steps = {"ages": ages, "interpolation": "step"}
    shared = {"recovery": 0.3, "waning": 0.05, "vertical_transmission": 0.3, "I": 0.01, "years": 40, "tolerance": 1e-4}
    proportionate = plain(
        "sirs", susceptibility={**steps, "values": risk}, infectiousness={**steps, "values": spread}, **shared
    )
    matrix = {"ages": ages, "contacts": (np.outer(risk, spread * sizes) / 365.25).tolist()}
    grouped = plain("sirs", infectiousness=1, **shared).replace({"mixing": matrix})
    one, other = epigui.analyze(proportionate), epigui.analyze(grouped)
    assert other.thresholds == pytest.approx(one.thresholds, rel=1e-6)
    assert other.equilibria[1].prevalence == pytest.approx(one.equilibria[1].prevalence, rel=1e-6)
    assert other.equilibria[1].leading_root == pytest.approx(one.equilibria[1].leading_root, rel=1e-5)
    assert (other.findings, "not exhaustive" in other.to_dict()["caveats"][0]) == ((), True)
    runs = [epigui.simulate(each, np.arange(40.0)).prevalence for each in (proportionate, grouped)]
    assert runs[1] == pytest.approx(runs[0], abs=2e-4 * runs[0].max())


def test_a_row_is_the_person_and_a_column_the_people_met():
    # The young meet the old and the old meet nobody, so infection can only pass from old to young.
    model = plain("sis", infectiousness=0.01, years=0.01).replace(
        {"mixing": {"ages": [0, 10], "contacts": [[0, 2], [0, 0]]}}
    )
    from_old, from_young = (epigui.simulate(changed(model, I=who), [0.01]) for who in ("0.5*(a > 20)", "0.5*(a < 5)"))
    assert from_old.profiles["I"][0, 20] == pytest.approx(-np.expm1(-365.25 * 2 * 0.01 * 0.375 * 0.01), rel=1e-3)
    assert from_young.force[0] == 0


def test_balancing_makes_contacts_reciprocal_not_symmetric():
    model = plain("sis").replace({"mixing": Mixing((0, 10), ((1, 4), (4, 1)))})
    assert contacts.imbalance(model)[0] == pytest.approx(120 / 250)
    assert contacts.balanced(model).contacts == ((1, 10), (2.5, 1))


def test_seasons_have_their_closed_form():
    # While nearly everyone is susceptible, log I grows at β·(1 + swing·cos) − γ.
    run = epigui.simulate(
        plain(
            "sis",
            infectiousness=0.1,
            recovery=5,
            I=1e-9,
            amplitude=0.4,
            peak=0.25,
            years=0.75,
            max_age=1000,
            births=0.05,
            tolerance=1e-4,
        )
    )
    assert np.log(run.prevalence / 1e-9) == pytest.approx(
        2 * (np.sin(2 * np.pi * (run.time - 0.25)) + 1) / (2 * np.pi), abs=2e-3
    )


def test_seasonal_measles_has_a_two_year_cycle():
    run = epigui.simulate(example("measles-seasonal"), np.arange(32, 40, 0.01))
    yearly = run.prevalence.reshape(8, 100).max(axis=1)
    assert yearly[2:] == pytest.approx(yearly[:-2], rel=0.2)
    assert max(yearly[0] / yearly[1], yearly[1] / yearly[0]) > 2.5


@pytest.mark.parametrize(
    "name", ["recovery", "susceptibility", "infectiousness", "vertical_transmission", "mortality", "fertility"]
)
def test_after_a_dated_change_the_run_settles_where_the_changed_model_does(name):
    model = plain(
        "sis",
        mode="free" if name == "mortality" else "stationary",
        mortality=0.01,
        recovery=0.1,
        vertical_transmission=0.4,
        I=0.1,
        years=150,
    )
    dated = model.replace({"changes": [{"year": 7.3, "vary": name, "factor": 0.7}]})
    assert (
        epigui.loads(to_text(dated)) == dated
        and "without dated changes" in epigui.analyze(dated).to_dict()["caveats"][0]
    )
    before, after = (epigui.simulate(each, [7.3, 150]) for each in (model, dated))
    assert after.prevalence[0] == pytest.approx(before.prevalence[0], rel=1e-3)
    if name == "mortality":
        assert epigui.simulate(dated, [8.3]).population / epigui.simulate(model, [8.3]).population == pytest.approx(
            np.exp(0.003), rel=1e-4
        )
        return
    key = model.structure.key_of(name) if name != "fertility" else "population.births"
    target = model.replace({key: 0.7 * model.peak(key)})
    assert after.prevalence[1] == pytest.approx(epigui.analyze(target).equilibria[-1].prevalence, rel=1e-3)


def test_a_campaign_moves_its_share_of_its_ages():
    campaign = {"year": 3.1, "from": "S", "to": "R", "share": 0.8, "ages": [1.5, 14]}
    run = epigui.simulate(plain("sirs", years=10).replace({"campaigns": [campaign]}), [3.1, 3.2, 10])
    assert run.totals["R"] == pytest.approx([0, 10, 10])
    assert np.interp([8, 9, 20.5, 21.5], run.ages, run.profiles["R"][2]) == pytest.approx([0, 0.8, 0.8, 0], abs=1e-9)


def test_many_alike_groups_have_the_roots_of_one():
    one = case("sis-endemic").replace({"mixing": Mixing((0.0,), ((12.0,),)), "curves.infectiousness": 1e-3})
    ages = tuple(np.arange(0.0, 60, 5))
    grouped = one.replace({"mixing": Mixing(ages, ((1.0,) * 12,) * 12)})
    sizes = AgeSystem(grouped, model_mesh(grouped)).group_sizes
    many = one.replace({"mixing": Mixing(ages, (tuple(12 * sizes / sizes.sum()),) * 12)})
    expected, found = (epigui.analyze(each).equilibria for each in (one, many))
    assert [state.stable for state in found] == [False, True]
    assert [state.leading_root for state in found] == pytest.approx(
        [state.leading_root for state in expected], rel=1e-4
    )
