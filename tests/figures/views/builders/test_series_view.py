"""The Time view's variables, held against totals, closed forms and finer runs."""

import csv
from itertools import pairwise

import numpy as np
import pytest

import epigui
from epigui.analysis.engine.solving import progress
from epigui.analysis.results.by_age_band import age_band
from epigui.figures.export.scenes import scene_of
from epigui.figures.views.panels import panel_from
from epigui.figures.views.parts.view import Line
from epigui.support.errors import InputError
from epigui.support.progress import final
from epigui.work.parts import Arrangement, Work
from epigui.work.work_file import from_text, to_text


def shown(model, pins=(), uncertainty=None, **options):
    panel = panel_from({"view": "series", **options}, model)
    return panel.view(scene_of(model, pins, [panel], uncertainty=uncertainty))


def lines(plot):
    return {mark.label: mark for mark in plot.marks if isinstance(mark, Line)}


def with_census(model, times=None):
    return final(progress(model, times, previews=False)).run


def test_bands_add_up_to_the_totals_through_a_sharp_peak():
    run = with_census(epigui.example("measles"))
    random = np.random.default_rng(5)
    for _ in range(5):
        edges = [0.0, *np.sort(random.uniform(0, 100, 3)), 100.0]
        bands = [age_band(run, *ages) for ages in pairwise(edges)]
        for name, total in run.totals.items():
            assert sum(band.people[name] for band in bands) == pytest.approx(total, rel=1e-6)


def test_people_by_band_match_a_closed_form():
    """Nobody is infected anew, so the first cases recover at a constant rate, and grow too old for the band."""
    values = {"curves.mortality": 0.02, "curves.recovery": 0.3, "curves.susceptibility": 0, "initial.I": 0.1}
    model = epigui.example("sis").replace(values | {"run.years": 4})
    view = shown(model, quantities="population", compartments="I", age_bands=[(5, 15)])
    expected = model.births * (np.exp(-0.1) - np.exp(-0.3)) / 0.02
    assert lines(view.plots[0])["Ages 5–<15"].y == pytest.approx(expected, rel=1e-3)
    (ill,) = lines(view.plots[1]).values()
    assert ill.y == pytest.approx(0.1 * expected * np.exp(-0.3 * ill.x), rel=1e-3)
    assert not view.caution and not view.remark


@pytest.mark.parametrize("name", ["measles", "measles-kenya"])
def test_every_band_follows_a_finer_run_through_the_first_days_and_each_peak(name):
    model = epigui.example(name).replace({"run.years": 10})
    run = with_census(model)
    fine = with_census(model.replace({"run.tolerance": model.tolerance / 10}), run.time[::3])
    for ages in [(0, 1), (0, 5), (5, 15), (65, model.max_age)]:
        for as_share in (False, True):
            ours, _ = age_band(run, *ages).together(["I"], as_share)
            better, _ = age_band(fine, *ages).together(["I"], as_share)
            assert np.abs(ours[::3] - better).max() <= 0.02 * better.max()  # what would be called rough


def test_a_band_jumps_at_a_campaign_and_not_before():
    campaign = {"year": 2.3, "from": "S", "to": "R", "share": 0.9, "ages": [5, 15]}
    quiet = {"curves.susceptibility": 0, "curves.vaccination": 0, "curves.waning": 0, "initial.I": 0, "initial.R": 0}
    model = epigui.example("sirs").replace(quiet | {"campaigns": [campaign], "run.years": 4})
    run = with_census(model, [2.2, 2.299, 2.301])
    protected, _ = age_band(run, 6, 14).together(["R"], as_share=True)
    assert protected == pytest.approx([0, 0, 0.9], abs=2e-3)
    susceptible, _ = age_band(run, 20, 60).together(["S"], as_share=True)
    assert susceptible == pytest.approx(1, abs=1e-6)


def test_a_band_that_the_cohorts_hardly_resolve_is_called_rough():
    """Only its last months are old enough to be infected."""
    assert shown(epigui.example("hpv"), quantities="prevalence", age_bands="5-15").caution.startswith("Rough")


@pytest.mark.parametrize("name", ["sirs", "influenza-schools"])
def test_counts_by_band_are_those_of_outcomes(name):
    model = epigui.example(name)
    (plot,) = shown(model, counts="infections", age_bands="5-15").plots
    line = lines(plot)["Ages 5–<15"]
    edges = [0.0]
    for middle in line.x:
        edges.append(2 * middle - edges[-1])
    expected = epigui.outcomes(model, ages=[0, 5, 15]).totals["infections"][1]
    assert line.y @ np.diff(edges) == pytest.approx(expected, rel=2 * model.tolerance)
    assert plot.y.unit == f"a {model.clock.one}"


def test_units_have_their_own_plots_and_pins_are_in_each():
    model = epigui.example("sirs")
    pins = {"Slow": model.replace({"curves.recovery": 0.2})}
    view = shown(model, pins, quantities="force", compartments="all", counts="infections", shares=True)
    assert [plot.y.unit for plot in view.plots] == ["per year", "%", "per 100,000 a year"]
    assert all(any(label.startswith("Slow") for label in lines(plot)) for plot in view.plots)
    ours = [line.y for line in lines(view.plots[1]).values() if line.dash == "solid"]
    assert sum(ours) == pytest.approx(100)


def test_ranges_give_bands_about_shares_and_counts():
    model = epigui.example("sirs").replace({"run.years": 5})
    draws = epigui.uncertainty(model, {"recovery": (0.8, 1.25)}, draws=40)
    for plot in shown(model, uncertainty=draws, compartments="I", counts="infections", shares=True).plots:
        lower, upper, middle = (line.y[-1] for line in lines(plot).values())
        assert lower < middle < upper


def test_the_model_without_ages_has_compartments_only():
    model = epigui.example("two-sex-si")
    assert [plot.y.label for plot in shown(model).plots] == ["Prevalence", "Population"]
    assert len(lines(shown(model, compartments="all").plots[0])) == len(model.structure.names)
    for option in ({"counts": "infections"}, {"age_bands": "0-5"}):
        with pytest.raises(InputError, match="this model has no"):
            shown(model, **option)


@pytest.mark.parametrize("bands", ["5", "15-5", "0-7.3", [0, 5], [(0, 1)] * 7, "200+"])
def test_bad_bands_are_refused_by_name(bands):
    with pytest.raises(InputError, match="age_bands"):
        panel_from({"view": "series", "age_bands": bands}, epigui.example("sirs"))


def test_the_choice_is_saved_and_exported(tmp_path):
    model = epigui.example("sirs")
    view = {"view": "series", "compartments": ["I"], "counts": "infections", "age_bands": "0-5, 65+"}
    panel = panel_from(view, model)
    work = Work(model, views=Arrangement().with_panels(panel))
    assert from_text(to_text(work)) == work and "format = 3" in to_text(work)
    assert panel_from(panel.to_data(), model) == panel
    epigui.figure(model, tmp_path / "numbers.csv", view)
    with (tmp_path / "numbers.csv").open(encoding="utf-8-sig") as file:
        names = {row["series"] for row in csv.DictReader(file)}
    ill = model.structure.compartments[1].label
    assert names >= {f"{ill}, Ages 0–<5", f"{ill}, Ages 65+", "Ages 0–<5", "Ages 65+"}


def test_the_choice_outlasts_a_change_of_structure_as_far_as_it_applies():
    model = epigui.example("sirs")
    chosen = {"view": "series", "compartments": ["I", "R"], "counts": "infections", "age_bands": "0-5"}
    views = Arrangement().with_panels(panel_from(chosen, model))
    kept = views.following(model, epigui.example("sis")).panel("series").options
    assert (kept.compartments, kept.counts, kept.age_bands) == (("I",), ("infections",), ((0, 5),))
    assert views.following(model, epigui.example("two-sex-si")).panel("series").needs == ("progress",)


def test_reproduction_is_seen_closely_about_one_but_never_more_closely_than_it_is_known():
    (plot,) = shown(epigui.example("measles"), quantities="reproduction").plots
    _, (bottom, top) = plot.limits()
    reproduction = lines(plot)["R(t)"].y
    assert 0.7 < bottom < reproduction.min() < 1 < reproduction.max() < top < 1.4
    (plot,) = shown(epigui.example("measles-kenya").at(0).replace({"run.years": 0.01}), quantities="reproduction").plots
    _, (bottom, top) = plot.limits()
    assert bottom < 0.9 and top > 1.1


def test_an_undefined_reproduction_says_why():
    view = shown(epigui.example("sis-continuum"), quantities="reproduction")
    assert view.remark == "R(t) is undefined while births alone keep the infection going."


def test_with_several_strains_it_says_whose_reproduction_is_drawn():
    assert "whichever strain" in shown(epigui.example("two-strains"), quantities="reproduction").remark
