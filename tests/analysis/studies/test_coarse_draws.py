"""Draws on a coarse grid, against the same draws solved to the tolerance."""

from concurrent.futures import ThreadPoolExecutor
from functools import cache

import numpy as np
import pytest

import epigui
from epigui.analysis.engine.comparison import NO_PROGRAMME, Comparison
from epigui.analysis.studies import coarse_draws, draws, sampler
from epigui.analysis.studies.draws import DrawnKey
from epigui.analysis.studies.ranges import read_ranges
from epigui.analysis.text import uncertainty_sentences
from epigui.analysis.text.terminal import uncertainty_text
from tests.cases import plain

DOSE = {"age": 0.75, "from": "S", "to": "R", "coverage": "coverage"}
MODEL = plain("sirs", recovery=12, infectiousness=1.5, waning=0.02, I=0.001, R=0.8, years=12).replace(
    {"routine": [DOSE], "parameters.coverage": 0.5}
)
SPANS = {"infectiousness": (0.8, 1.25), "coverage": (0.3, 0.7)}
DRAWS = 50


def steps(parts, model=MODEL, spans=SPANS, known=None):
    return sampler.sampling(Comparison(model), read_ranges(model, spans, draws=DRAWS), parts, known=known)


@cache
def coarse():
    return epigui.uncertainty(MODEL, SPANS, DRAWS)


def root_mean_square(values):
    return np.sqrt(np.mean(values**2))


def test_the_intervals_and_bands_are_those_of_fine_draws_to_the_stated_error(monkeypatch):
    found = coarse()
    monkeypatch.setattr(sampler, "_WORTH_A_COARSE_GRID", DRAWS + 1)
    fine = epigui.uncertainty(MODEL, SPANS, DRAWS)
    assert (set(found.coarse_errors), fine.coarse_errors) == ({"totals", "of_peak", "of_band"}, {})
    assert found.counts("infections").sum(axis=1) == pytest.approx(fine.counts("infections").sum(axis=1), rel=0.01)
    assert found.averted["infections"] == pytest.approx(fine.averted["infections"], rel=0.01)
    band = fine.bands["prevalence"]
    gap = root_mean_square(found.bands["prevalence"] - band)
    assert gap < coarse_draws.OF_A_BAND * root_mean_square(band[1] - band[0])


def test_a_corrected_count_has_one_total():
    counts = coarse().of("counts")
    total = counts.stack(DrawnKey("by band", "infections")).sum(axis=1)
    assert counts.stack(DrawnKey("by period", "infections")).sum(axis=1) == pytest.approx(total, rel=1e-12)
    assert counts.stack(DrawnKey("running total", "infections"))[:, -1] == pytest.approx(total, rel=1e-12)


def test_the_error_is_stated():
    error = uncertainty_sentences.numerical_error(coarse())
    assert "%" in error
    assert error in " ".join(uncertainty_text(coarse()).split())
    assert coarse().to_dict()["coarse_errors"]["totals"] <= 0.01


def test_the_first_band_says_that_it_is_unchecked_and_the_draws_go_on_from_it_to_the_same_end():
    first = next(so_far for so_far in steps(["counts"]) if so_far.totals)
    assert uncertainty_sentences.caution(first, "counts") == "Bands from 20 of 50 draws; their error is not yet known"
    assert "not yet known" in uncertainty_sentences.how_solved(first)
    assert "not yet known" in uncertainty_sentences.error_in_brief(first)
    *_, last = steps(["counts"], known=first.parts)
    assert last.averted["infections"] == pytest.approx(coarse().averted["infections"], rel=1e-9)
    assert uncertainty_sentences.caution(last, "counts") == ""


def test_every_draw_meets_the_tolerance_itself_if_no_coarse_grid_will_do(monkeypatch):
    monkeypatch.setattr(coarse_draws, "TOLERANCE_OF_DRAWS", 0.0)
    *_, last = steps(["counts"], model=MODEL.replace({"run.years": 1}))
    assert (last.of("counts").grid, last.finished(), last.failures) == (None, DRAWS, 0)
    assert uncertainty_sentences.how_solved(last) == ""


@pytest.mark.parametrize(("start", "is_touched"), [(None, False), ("endemic", True)])
def test_a_baseline_is_solved_again_only_if_a_range_touches_it(start, is_touched):
    model = MODEL.replace({"run.start": start, "run.years": 2})
    draws._counted.cache_clear()
    with ThreadPoolExecutor(1) as in_this_process:
        found = epigui.uncertainty(model, {"coverage": (0.3, 0.7)}, draws=20, executor=in_this_process)
    theirs = found.counts("infections", whose=NO_PROGRAMME).sum(axis=1)
    assert (np.ptp(theirs) > 0) == is_touched
    assert (draws._counted.cache_info().misses >= 20) == is_touched


def test_a_baseline_starts_with_the_doses_of_its_draw_although_the_model_has_none():
    def averted(coverage):
        model = MODEL.replace({"run.start": "endemic", "run.years": 2, "parameters.coverage": coverage})
        return epigui.uncertainty(model, {"coverage": (0.3, 0.7)}, draws=20).averted["infections"]

    assert averted(0) == pytest.approx(averted(1e-9), rel=1e-6)


def test_the_checks_reach_the_ends_of_a_range_that_moves_no_threshold():
    samples = np.random.default_rng(0).permutation(20).reshape(-1, 1) / 20
    thresholds = np.full(20, 3.0)
    thresholds[samples.argmin()] = np.nan  # a draw that failed
    checked = samples[coarse_draws.draws_to_check(samples, thresholds), 0]
    assert (len(set(checked)), checked.min(), checked.max()) == (4, 0.05, 0.95)


def test_a_draw_that_is_unlike_every_check_is_solved_to_the_tolerance():
    found = coarse()
    grids = {"run": found.of("run").grid}
    usual, unlike = (draws.DrawRequest(0, values, ["run"]) for values in ([1, 0.5], [8, 0.5]))
    key = DrawnKey("series", "prevalence")
    fine = found.task.solve(unlike)["run"].arrays[key]
    assert np.array_equal(coarse_draws.solved_on(grids, found.task, unlike)["run"].arrays[key], fine)
    assert coarse_draws.solved_on(grids, found.task, usual)["run"].width == found.of("run").draws[0].width
