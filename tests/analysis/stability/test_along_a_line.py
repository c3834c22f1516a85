import numpy as np
import pytest

import epigui
from epigui.analysis.age.linearisation import at_state
from epigui.analysis.age.system import AgeSystem
from epigui.analysis.engine.solving import summarize
from epigui.analysis.stability import characteristic, search
from epigui.analysis.stability.along_a_line import FeedbackAlongLine
from epigui.analysis.stability.characteristic import Characteristic
from tests.benchmarks.plausible import plausible_model
from tests.cases import case, plain, with_groups

DOSE = {"age": 0.8, "from": "S", "to": "R", "share": 0.4}
MODELS = {
    "plain": lambda: case("sirs-school"),
    "vertical transmission": lambda: case("sis-endemic").replace({"parameters.vertical_transmission": 0.4}),
    "open last group": lambda: plain("sirs", mortality=0.03, recovery=2, infectiousness=1).replace(
        {"population.open_ended": True}
    ),
    "a dose": lambda: case("sirs-measles").replace({"routine": [DOSE]}),
    "a matrix": lambda: epigui.scale_to(with_groups(case("sirs-school"), 7), "infectiousness", "R0", 4),
}


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize("top", [0.3, 2.9, 13.0])
def test_a_whole_line_is_what_each_frequency_gives_alone(name, top):
    summary = summarize(MODELS[name]())
    mesh = summary.system.mesh
    finer = AgeSystem(summary.system.model, mesh.split(np.ceil(mesh.widths * top)))
    level = at_state(finer, summary.states[-1])
    frequencies = np.append(np.random.default_rng(1).uniform(0, top, 22), [0, top])
    alone = level.feedback(-0.02 + 1j * frequencies)
    assert np.abs(FeedbackAlongLine(level, -0.02, top)(frequencies) - alone).max() < 1e-8 * np.abs(alone).max()


@pytest.mark.parametrize("name", ["open last group", "a dose", "a matrix"])
def test_both_ways_along_a_line_count_the_same_roots(name, monkeypatch):
    summary = summarize(MODELS[name]())
    function = Characteristic(summary.system, summary.states[-1])
    line = search.stability(summary.system, summary.states[-1]).counted_from
    counts = []
    for most_entries in (1e9, 0):
        monkeypatch.setattr(characteristic, "_MOST_ENTRIES", most_entries)
        counts.append(function.count(line).roots)
    assert counts[0] == counts[1]


def test_a_leading_root_is_certified_although_fast_waves_must_be_ruled_out():
    # Counting right of it takes frequencies up to 100 a year.
    summary = summarize(plausible_model(12))
    judged = search.stability(summary.system, summary.states[1])
    function = Characteristic(summary.system, summary.states[1])
    assert (judged.count, judged.stable, judged.reason_stopped) == (2, True, "")
    assert function.samples_to_count(judged.counted_from) > 5000
    assert abs(function(np.array([judged.leading_root]), halvings=2)[0]) < 1e-6


def test_the_fastest_growth_is_certified_among_those_of_several_groups():
    judged = epigui.analyze(plausible_model(64)).equilibria[0].stability
    assert judged.is_certified
    assert judged.leading_root.real == pytest.approx(117.818, abs=1e-3)


def test_a_long_count_is_made_where_a_root_just_left_of_it_hints_at_the_leading_one():
    leading = epigui.analyze(plausible_model(62)).equilibria[-1].leading_root
    assert leading == pytest.approx(-0.118183 + 0.062541j, rel=1e-4)
