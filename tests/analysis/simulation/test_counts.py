"""Counts, routine doses and timelines."""

import numpy as np
import pytest

import epigui
from epigui.analysis.edits.ready_outcomes import with_years_lost
from epigui.analysis.edits.restart import starting_at
from epigui.model.changing.restructuring import with_flow
from tests.cases import MIXING, case, changed, plain, random_model


def dose(age, share, source="S", target="R"):
    return {"age": age, "from": source, "to": target, "share": share}


def programme(seed):
    """Nobody dies of other causes or reaches the oldest age, so every compartment must balance its flows."""
    rng = np.random.default_rng(seed)
    model = epigui.editable_copy(changed(random_model("sirs", seed), mortality=0, immune_susceptibility=0, years=12))
    model = with_flow(with_flow(model, 2, "I", "R", "recovery", name="cures"), 4, "R", "S", "waning", name="losses")
    campaign = {"year": rng.uniform(0, 4), "from": "S", "to": "R", "share": 0.5, "ages": [rng.uniform(0, 3), 14.2]}
    shape = str(rng.choice(["step", "linear", "smooth"]))
    return with_flow(model, None, "I", None, "0.02 + 0.001*a").replace(
        {
            "population.start": "100*(a < 40)",
            "population.births": 100,
            "population.mode": ["stationary", "free"][seed % 2],
            "routine": [dose(age, "cover") for age in (0, round(rng.uniform(0.3, 6), 2))][seed % 3 // 2 :],
            "parameters.cover": rng.uniform(0.2, 0.9),
            "timelines.cover": {"years": [1.3, 4, 7.7], "values": rng.uniform(0, 1, 3), "interpolation": shape},
            "timelines.recovery": {"years": [0, 0.6, 2], "values": [1, 2, 1], "interpolation": shape, "repeat": 3},
            "campaigns": [campaign | {"repeat": 3.5}],
        }
        | ({"mixing": MIXING, "curves.infectiousness": 2e-4} if seed % 4 == 3 else {"curves.infectiousness": 2e-4})
    )


@pytest.mark.parametrize("seed", range(8))
def test_counts_balance_against_the_compartments(seed):
    model = changed(programme(seed), vertical_transmission=0)
    counts = {name: each.sum() for name, each in epigui.outcomes(model).totals.items()}
    # A cohort is dosed at once, so the immune are read as a mean over the time that one takes to pass.
    run = epigui.simulate(model, np.append(0, 12 + np.linspace(-0.125, 0.125, 101)))
    infected, immune = run.totals["I"][51] - run.totals["I"][0], run.totals["R"][1:].mean() - run.totals["R"][0]
    assert counts["infections"] - counts["cures"] - counts["deaths"] == pytest.approx(
        infected, abs=1e-3 * counts["infections"]
    )
    gained = counts["doses"] + counts["cures"]
    assert gained - counts["losses"] == pytest.approx(immune, abs=2e-3 * gained)


@pytest.mark.parametrize("age", [0, 0.1, 0.75, 3.3])
def test_the_doses_of_a_constant_population(age):
    model = plain("sirs", births=1000, years=10.3).replace({"routine": [dose(age, 0.8), dose(age, 0.5)]})
    found = epigui.outcomes(model, [0, 0.75, 2])
    assert found.totals["doses"][int(age >= 0.75) + int(age >= 2)] == pytest.approx(900 * 10.3, rel=1e-3)
    assert found.counts["doses"].sum(axis=1) == pytest.approx([*[900] * 10, 270], rel=2e-3)


@pytest.mark.parametrize("age", [0, 2.3])
def test_the_critical_coverage_of_a_brief_infection(age):
    model = plain("sirs", recovery=1e4, infectiousness=4e4 / 50).replace({"routine": [dose(age, 0.5)]})
    found = epigui.analyze(model)
    assert found.thresholds["Rv"] == pytest.approx(4 * (1 - 0.5 * (1 - age / 50)), rel=1e-5)
    assert found.critical_coverages == pytest.approx((0.75 / (1 - age / 50),), rel=1e-5)


def test_a_steady_state_has_the_counts_of_a_run_that_stays_on_it():
    model = with_years_lost(case("sirs-vaccinated", years=10).replace({"routine": [dose(1.5, 0.3)]}))
    state = epigui.analyze(model).equilibria[-1]
    found = epigui.outcomes(starting_at(model, state)).totals
    assert {name: each.sum() / 10 for name, each in found.items()} == pytest.approx(state.counts, rel=2e-3)
    assert state.counts["disease_deaths"] == pytest.approx(0.01 * state.counts["infections"])


def test_a_step_timeline_is_a_dated_change_and_multiplies_one():
    model, times = case("sirs-vaccinated", years=30), np.arange(31.0)
    steps = {"years": [0, 7.3], "values": [1, 0.5], "interpolation": "step"}
    both = model.replace({"timelines.recovery": steps, "changes": [{"year": 7.3, "vary": "recovery", "factor": 3}]})
    dated = model.replace({"changes": [{"year": 7.3, "vary": "recovery", "factor": 1.5}]})
    assert epigui.simulate(both, times).prevalence == pytest.approx(epigui.simulate(dated, times).prevalence, rel=1e-9)
    assert epigui.long_run(both).highest == pytest.approx(epigui.long_run(dated).highest)


@pytest.mark.parametrize("shape", ["linear", "smooth"])
def test_recovery_that_changes_in_time_has_its_closed_form(shape):
    timeline = {"years": [0, 1, 3], "values": [0, 2, 0.5], "interpolation": shape}
    model = plain("sirs", infectiousness=0, I=0.1, years=4, mode="closed", tolerance=1e-5)
    model = model.replace({"curves.recovery": "speed^2", "parameters.speed": 0.7, "timelines.speed": timeline})
    fine = np.linspace(0, 4, 40_001)
    cured = np.trapezoid((0.7 * model.course.factor("speed", fine)) ** 2, fine)
    assert epigui.simulate(model, [4]).prevalence[0] == pytest.approx(0.1 * np.exp(-cured), abs=1e-6)


def test_repeated_campaigns_drive_a_cycle():
    campaign = {"year": 2, "from": "S", "to": "R", "share": 0.3, "ages": [1, 10], "repeat": 4}
    end = epigui.long_run(case("sirs-vaccinated").replace({"campaigns": [campaign]}))
    assert (end.kind, end.period) == ("cycle", 4)


def test_fifty_years_of_three_doses_fit():
    years = {"years": list(range(50)), "values": np.random.default_rng(0).uniform(0.5, 1, 50), "interpolation": "step"}
    values = {"routine": [dose(age, f"c{k}") for k, age in enumerate((0.25, 0.75, 1.5))], "run.years": 50}
    values |= {key: each for k in range(3) for key, each in ((f"parameters.c{k}", 0.3), (f"timelines.c{k}", years))}
    model = case("sirs-vaccinated").replace(values)
    assert epigui.outcomes(model, baseline=case("sirs-vaccinated")).averted["infections"].sum() > 0


@pytest.mark.parametrize(
    ("changes", "complaint"),
    [
        ({"routine": [dose(1, 1.2)]}, "dose at 12 months: it is 1.2"),
        ({"routine": [dose(1, "a")]}, "can name parameters, but not a"),
        ({"routine": [dose(1, 0.5, "S", "V")]}, 'routine: the dose at 12 months: there is no compartment "V"'),
        (
            {"routine": [dose(1, "c")], "parameters.c": 0.9, "timelines.c": {"years": [0, 5], "values": [1, 85]}},
            "year 5",
        ),
        ({"timelines.recover": {"years": [0], "values": [1]}}, 'Did you mean "recovery"'),
        ({"timelines.recovery": {"years": [2, 1], "values": [1, 1]}}, "years must rise"),
        ({"timelines.recovery": {"years": [0, 1e-4], "values": [1, 1], "repeat": 1e-3}}, "repeat more than"),
        ({"outcomes.x": {"count": "infection", "weight": 1}}, 'Did you mean "infections"'),
        ({"outcomes.deaths": {"count": "infections", "weight": 1}}, "already the name of a count"),
        ({"outcomes.x": {"count": "doses", "weight": "1 - a"}}, "weight of x: it is negative"),
        ({"mixing": {"ages": [0], "layers": {"recovery": [[1]]}}}, "has the name of a curve"),
        ({"mixing": {"ages": [0, 5], "layers": {"home": [[1]]}}}, "the layer home: with 2 ages"),
        ({"run.unit": "months"}, "run.unit"),
    ],
)
def test_nonsense_is_named(changes, complaint):
    with pytest.raises(epigui.InputError, match=complaint):
        case("sirs-vaccinated").replace(changes)


def test_doses_grow_with_a_stable_population():
    model = case("sirs-vaccinated", mode="stable", vaccination=0, vertical_transmission=0, years=20)
    rate = epigui.analyze(model).to_dict()["demography"]["growth_rate"]
    found = epigui.outcomes(model.replace({"routine": [dose(0, 0.5)]}), [0])
    assert found.totals["doses"] == pytest.approx([0.5 * model.births * np.expm1(20 * rate) / rate], rel=1e-4)


@pytest.mark.parametrize("mode", ["stationary", "stable"])
def test_rates_are_per_100_000_person_years(mode):
    """A tenth of everyone is infected and stays so, and makes 0.3 visits a year."""
    model = epigui.editable_copy(plain("sis", mode=mode, births=700, fertility=0.05, infectiousness=0, I=0.1, years=4))
    table = model.replace({"parameters.vertical_transmission": 1}).to_dict()
    table["structure"]["compartments"].append("J")
    table["structure"]["infected"].append("J")
    table["structure"]["flows"] += [
        {"from": "I", "to": "J", "rate": "0.3", "name": "visits"},
        {"from": "J", "to": "I", "rate": "0.3", "name": "visits"},
    ]
    outcomes = epigui.outcomes(epigui.from_dict(table), [0, 7, 30])
    assert outcomes.per_100k["visits"] == pytest.approx([3000, 3000, 3000], rel=1e-3)


def test_the_rates_of_a_single_outbreak_are_per_100_000_people():
    model = plain("sir-external", mode="closed", births=700, infectiousness=0, external_force=0.2, I=0, years=3)
    attack_rate = 1 - np.exp(-0.2 * 3)
    assert epigui.outcomes(model, [0, 7]).per_100k["infections"] == pytest.approx([1e5 * attack_rate] * 2, rel=1e-3)


@pytest.mark.parametrize("mode", ["stable", "free"])
@pytest.mark.parametrize("growth_rate", [0.04, -0.02])
def test_a_campaigns_doses_follow_the_size_of_the_population(mode, growth_rate):
    """There are 1000·exp(r(t − a)) people of age a, and no cohort meets two campaigns."""
    fertility = growth_rate / -np.expm1(-50 * growth_rate)
    model = plain("sirs", mode=mode, births=1000, fertility=fertility, infectiousness=0, I=0, years=25)
    campaign = {"year": 3, "from": "S", "to": "R", "share": 0.6, "ages": [1, 5], "repeat": 10}
    model = model.replace({"population.start": f"1000*exp(-({growth_rate})*a)", "campaigns": [campaign]})

    eligible_at_first = 1000 * (np.exp(-growth_rate) - np.exp(-5 * growth_rate)) / growth_rate
    expected = 0.6 * eligible_at_first * np.exp(growth_rate * np.array([3, 13, 23]))
    doses = epigui.outcomes(model, [0], times=[0, 10, 20, 25]).counts["doses"]
    assert doses[:, 0] == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("stages", [1, 3])
@pytest.mark.parametrize(("rate", "controlled_part"), [("0.3 + treatment", 0.4), ("0.3*(1 + treatment)", 1 / 6)])
def test_doses_are_only_what_a_control_adds_to_a_rate(rate, controlled_part, stages):
    """The run is long enough for all 500 of the infected to be cured."""
    table = epigui.editable_copy(plain("sis", mode="closed", births=100, infectiousness=0, I=0.1, years=40)).to_dict()
    table["parameters"] = {"treatment": 0.2}
    table["structure"]["flows"].append({"from": "I", "to": "S", "rate": rate, "name": "cures"})
    table["structure"]["controls"] = ["treatment"]
    table["structure"]["stages"] = {"I": stages}
    totals = epigui.outcomes(epigui.from_dict(table), [0], times=[0, 40]).totals
    assert totals["cures"] == pytest.approx([500], rel=1e-3)
    assert totals["doses"] == pytest.approx([500 * controlled_part], rel=1e-3)


def test_a_model_without_ages_has_no_outcomes():
    with pytest.raises(epigui.InputError, match="has no ages"):
        epigui.outcomes(case("two-sex-endemic"))


@pytest.mark.parametrize(
    ("price", "cost"),
    [
        ({"years": [0, 0.3], "values": [1, 0], "interpolation": "step"}, 30),
        ({"years": [0, 0.4], "values": [1, 0]}, 20),
    ],
    ids=["step", "ramp"],
)
def test_a_dose_is_weighed_as_when_it_is_given_however_long_the_period(price, cost):
    model = plain("sirs", births=100, years=1).replace(
        {
            "routine": [{"age": 0, "from": "S", "to": "R", "share": 1}],
            "outcomes.spent": {"count": "doses", "weight": "fee"},
            "outcomes.taxed": {"count": "spent", "weight": 2},
            "curves.fee": "price*(1 + a)",
            "parameters.price": 1,
            "timelines.price": price,
        }
    )
    totals = epigui.outcomes(model, ages=[0], times=[0, 1]).totals
    assert [*totals["spent"], *totals["taxed"]] == pytest.approx([cost, 2 * cost], rel=1e-6)
