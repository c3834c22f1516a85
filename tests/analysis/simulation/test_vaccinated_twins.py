"""Doses that follow one another, and roll-outs, against twins that keep the vaccinated in compartments of their own."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import epigui
from tests.cases import case

COVERAGES = [0.8, 0.6, 0.5]
EFFICACIES = [0.5, 0.7, 0.9]
AGES = [0.75, 1.5, 4]
TIMES = np.linspace(0, 10, 21)


def sir(susceptible, routine):
    flows = [{"from": name, "to": "I", "rate": "force"} for name in susceptible]
    return {
        "format": 3,
        "model": "custom",
        "structure": {
            "compartments": [*susceptible, "I", "R"],
            "infected": ["I"],
            "flows": [*flows, {"from": "I", "to": "R", "rate": "4"}],
        },
        "population": {"max_age": 20, "births": 1000},
        "curves": {"mortality": 0.03, "fertility": 0.06, "susceptibility": 1, "infectiousness": 0.0025},
        "initial": {"I": 0.01, "R": "1 - exp(-a/2) - 0.01*(a > 1)"},
        "routine": routine,
        "run": {"years": 10, "tolerance": 2e-4},
    }


def in_series():
    doses = zip(AGES, COVERAGES, EFFICACIES, strict=True)
    routine = [{"age": age, "from": "S", "to": "R", "coverage": c, "efficacy": e} for age, c, e in doses]
    return epigui.from_dict(sir(["S"], [routine[0], *(dose | {"follows": True} for dose in routine[1:])]))


def with_failures_apart():
    """Those whom dose k failed wait in Fk, and only they can get the next."""
    routine = []
    source = "S"
    for number, (age, efficacy) in enumerate(zip(AGES, EFFICACIES, strict=True)):
        uptake = COVERAGES[number] / [1, *COVERAGES][number]
        routine.append({"age": age, "from": source, "to": f"F{number}", "share": uptake})
        routine.append({"age": age, "from": f"F{number}", "to": "R", "share": efficacy})
        source = f"F{number}"
    return epigui.from_dict(sir(["S", "F0", "F1", "F2"], routine))


def test_a_series_has_the_thresholds_and_the_steady_state_of_its_twin():
    ours, twin = (epigui.analyze(model) for model in (in_series(), with_failures_apart()))
    assert ours.thresholds["Rv"] == pytest.approx(twin.thresholds["Rv"], rel=1e-6)
    assert ours.equilibria[-1].prevalence == pytest.approx(twin.equilibria[-1].prevalence, rel=1e-6)
    assert ours.equilibria[-1].leading_root == pytest.approx(twin.equilibria[-1].leading_root, rel=1e-4)


def test_a_series_runs_as_its_twin_while_its_coverage_is_cut():
    """A cut of the first dose reaches the later ones as the cohorts grow up, which the twin shows by itself."""
    cut = {"years": [0, 2, 5], "values": [1, 1, 0.8]}
    ours = in_series().to_dict()
    twin = with_failures_apart().to_dict()
    for table, keys in ((ours, ["coverage"] * 3), (twin, ["share"])):
        table["run"]["start"] = "endemic"
        for number, key in enumerate(keys):
            name = f"reach{number}"
            table["routine"][number][key] = f"{table['routine'][number][key]}*{name}"
            table["parameters"][name] = 1.0
            later = cut | {"years": [year + AGES[number] - AGES[0] for year in cut["years"]]}
            table.setdefault("timelines", {})[name] = later
    runs = [epigui.simulate(epigui.from_dict(table), TIMES).prevalence for table in (ours, twin)]
    assert np.ptp(runs[1]) > 0.1 * runs[1].max()
    assert runs[0] == pytest.approx(runs[1], abs=4e-4 * runs[1].max())


def rolled_out(model, times):
    """The prevalence of an outbreak in three groups, with the unreached and the reached of each state apart."""
    (campaign,) = model["campaigns"]
    edges = [0, 20, 60, 80]
    people = model["population.births"] * np.diff(edges)
    contacts = 365.25 * model["curves.infectiousness"] * np.array(model["mixing"]["contacts"])
    recovery = model["curves.recovery"]
    efficacy = campaign["efficacy"]
    pace = 365.25 * model["parameters.supply"]

    def slopes(_, flat, group):
        unreached, reached = flat.reshape(2, 3, 3)
        force = contacts @ ((unreached[1] + reached[1]) / people)
        change = [[-force * s, force * s - recovery * i, recovery * i] for s, i, _ in (unreached, reached)]
        dosed = np.zeros((3, 3))
        if group is not None:
            dosed[:, group] = pace * unreached[:, group] / unreached[:, group].sum()
        protected = efficacy * dosed[0] * np.array([[-1], [0], [1]])
        return np.add(change, [-dosed, dosed + protected]).ravel()

    groups = [edges.index(youngest) for youngest, _ in campaign["ages"]]
    lengths = [campaign["year"], *(campaign["coverage"] * people[groups] / pace), 1.0]
    state = np.append(np.outer([1 - 1e-4, 1e-4, 0], people), np.zeros(9))
    prevalence = []
    for group, end, length in zip([None, *groups, None], np.cumsum(lengths), lengths, strict=True):
        part = solve_ivp(slopes, (end - length, end), state, args=(group,), rtol=1e-9, atol=1e-9, dense_output=True)
        state = part.y[:, -1]
        for time in times[(end - length <= times) & (times < end)]:
            prevalence.append(part.sol(time).reshape(2, 3, 3)[:, 1].sum() / people.sum())
    return np.array(prevalence)


@pytest.mark.parametrize(("coverage", "efficacy", "supply"), [(0.7, 0.9, 4000), (0.999999, 0.999999, 9000)])
def test_a_roll_out_runs_as_its_twin(coverage, efficacy, supply):
    model = case("doses-rollout", supply=supply, tolerance=1e-5)
    model = model.replace({"campaigns": [model["campaigns"][0] | {"coverage": coverage, "efficacy": efficacy}]})
    times = np.linspace(0.003, 0.49, 41)
    twin = rolled_out(model, times)
    assert epigui.simulate(model, times).prevalence == pytest.approx(twin, abs=1e-5 * twin.max())


def test_each_range_takes_its_doses_over_the_pace():
    served = epigui.simulate(case("doses-rollout", years=1)).served
    assert [turn.ages for turn in served] == [(60, 80), (20, 60), (0, 20)]
    days = [365.25 * (turn.end - turn.start) for turn in served]
    assert days == pytest.approx([0.7 * people / 4000 for people in (250_000, 500_000, 250_000)])


def test_a_range_of_a_growing_population_is_counted_when_its_turn_comes():
    campaign = {"year": 2, "from": "S", "to": "R", "coverage": 0.5, "ages": [[10, 20], [0, 10]], "pace": 1500}
    growing = {"population.mode": "stable", "curves.fertility": 0.15, "campaigns": [campaign]}
    model = in_series().replace(growing)
    first, second = epigui.simulate(model, TIMES).served
    everyone = epigui.simulate(model, [first.start, second.start]).population
    assert second.start == pytest.approx(first.start + 0.5 * first.people / 1500)
    assert first.people / everyone[0] + second.people / everyone[1] == pytest.approx(1, abs=2e-4)


@pytest.mark.parametrize("pace", [1e8, 1e14])
@pytest.mark.parametrize("share", [0.6, 1])
def test_a_quick_roll_out_among_people_who_age_is_a_campaign_held_at_once(share, pace):
    campaign = {"year": 2.1, "from": "S", "to": "R", "coverage": share, "ages": [0.37, 3.14]}
    at_once, quick = (in_series().replace({"campaigns": [campaign | paced]}) for paced in ({}, {"pace": pace}))
    expected = epigui.simulate(at_once, TIMES).prevalence
    assert epigui.simulate(quick, TIMES).prevalence == pytest.approx(expected, abs=4e-4 * expected.max())
    doses = [epigui.outcomes(model, [0], times=[2, 2.2]).totals["doses"] for model in (at_once, quick)]
    assert doses[1] == pytest.approx(doses[0], rel=4e-4)


def test_a_supply_that_stops_leaves_the_rest_unreached():
    stop = {"years": [0, 0.1], "values": [1, 0], "interpolation": "step"}
    model = case("doses-rollout", infectiousness=0).replace({"timelines.supply": stop})
    (turn,) = epigui.simulate(model).served
    assert turn.end == np.inf
    assert epigui.outcomes(model, [0]).totals["doses"] == pytest.approx(0.9 * 4000 * 365.25 * 0.05, rel=1e-3)
