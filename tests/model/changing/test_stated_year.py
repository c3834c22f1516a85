"""Thresholds say their year."""

import json

import numpy as np
import pytest

import epigui
from epigui.analysis.engine.ending import ending
from epigui.analysis.engine.solving import summarize, summarize_in, with_stability
from epigui.analysis.text.caveat_sentences import caveats
from epigui.analysis.text.fit_sentences import estimate_rows
from epigui.analysis.text.verdict import verdict
from epigui.cli import main
from epigui.model.changing.stated_year import stated_year
from epigui.model.changing.varying import varied
from epigui.work.parts import Arrangement, Work
from epigui.work.work_file import from_text, to_text
from tests.cases import case, pasted_coverage, plain
from tests.plain_solver.random_models import features_of, random_model

TERMS = {"years": [0, 0.25], "values": [0.2, 1], "interpolation": "step", "repeat": 1}


def rv(model):
    return summarize(model).threshold("Rv")


def test_pasted_coverage_gives_the_threshold_of_the_programme():
    model = pasted_coverage()
    assert epigui.analyze(model).thresholds["Rv"] < 1
    assert summarize_in(stated_year(model)).threshold("Rv") == pytest.approx(rv(model.at(4)))
    assert rv(model.at(4)) > 2


@pytest.mark.parametrize("year", [None, 1])
def test_the_chance_of_elimination_is_for_that_year(year):
    model = pasted_coverage()
    found = epigui.uncertainty(model, {"infectiousness": (0.8, 1.25)}, draws=40, runs=False, year=year)
    low, high = found.intervals["Rv"]
    assert found.chance_below_one == 0
    assert np.sqrt(low * high) == pytest.approx(rv(model.at(year or 4)), rel=0.04)
    assert found.to_dict()["year"] == (year or 4)


def test_a_fit_gives_the_threshold_of_that_year():
    change = {"year": 5, "vary": "infectiousness", "factor": 0.5}
    model = plain("sis", recovery=0.3).replace({"changes": [change]})
    survey = {"kind": "serology", "rows": [[10, 50, 100], [30, 60, 100]], "compartments": ["I"]}
    for year in (None, 0):
        fit = epigui.calibrate(model, survey, "infectiousness", year=year)
        expected = summarize(fit.model.at(5 if year is None else year)).threshold("R0")
        low, high = fit.threshold_intervals["R0"]
        assert low < fit.thresholds["R0"] == pytest.approx(expected) and expected < high < 1.3 * expected
    assert estimate_rows(fit)[0][0] == "R₀ for year 0"


@pytest.mark.parametrize("seed", range(12))
def test_a_chosen_year_has_the_numbers_of_the_model_at_that_year(seed):
    model = epigui.from_dict(random_model(seed, features_of(seed)))
    year = float(np.random.default_rng(seed).uniform(0, 6))
    found = summarize_in(stated_year(model, year), may_preview=True)
    wanted = summarize(model.at(year), may_preview=True)
    for name in wanted.thresholds:
        assert found.threshold(name) == pytest.approx(wanted.threshold(name))
    assert [state.prevalence for state in found.states] == pytest.approx([state.prevalence for state in wanted.states])


def test_a_single_outbreak_is_taken_at_its_start():
    summary = summarize_in(stated_year(epigui.example("influenza-schools")))
    assert caveats(summary) == ["The thresholds are for the values of day 0 (the start)."]


def test_what_repeats_is_at_its_average_unless_a_year_is_chosen():
    constant = plain("sis", recovery=0.3)
    model = constant.replace({"timelines.infectiousness": TERMS, "season.amplitude": 0.1})
    r0 = summarize(constant).threshold("R0")
    usual = summarize_in(stated_year(model))
    assert usual.threshold("R0") == pytest.approx(0.8 * r0)
    assert caveats(usual)[0].endswith("take infectiousness at its average, and leave out the seasons.")
    assert summarize_in(stated_year(model, 3.1)).threshold("R0") == pytest.approx(0.2 * r0)


def test_a_year_without_births_gives_way_to_the_start():
    model = plain("sis", recovery=0.3).replace({"changes": [{"year": 5, "vary": "fertility", "factor": 0}]})
    assert stated_year(model).year == 0


@pytest.mark.parametrize("in_time", [{"years": [0, 4], "values": [0.1, 0.9]}, TERMS])
def test_the_verdict_is_the_same_whichever_year_is_chosen(in_time):
    model = plain("sis", recovery=0.3, I=0.01).replace({"timelines.infectiousness": in_time})
    summaries = [with_stability(summarize_in(stated_year(model, year))) for year in (None, 0)]
    assert summaries[0].threshold("R0") > 1 > summaries[1].threshold("R0")
    assert {verdict(summary, ending(model, summary)) for summary in summaries} == {epigui.analyze(model).verdict}
    assert verdict(summaries[0]) == verdict(summaries[1])


@pytest.mark.parametrize(("key", "value"), [("parameters.coverage", 0.35), ("curves.recovery", 2.0)])
def test_an_edit_of_that_year_goes_back_into_the_model(key, value):
    model = pasted_coverage().replace({"changes": [{"year": 1, "vary": "recovery", "factor": 1.5}]})
    stated = stated_year(model)
    edited = varied(stated.constant, key, value)
    behind = stated.model_behind(edited)
    assert behind.course == model.course
    assert rv(behind.at(4)) == pytest.approx(rv(edited))


def test_a_layer_that_is_switched_off_outlives_an_edit():
    model = case("outbreak-schools")
    (name,) = model.course.names
    year = min(model.course.telling_years, key=lambda year: model.course.at(year).get(name, 1))
    other = next(layer for layer in model.layers if layer != name)
    stated = stated_year(model, year)
    behind = stated.model_behind(varied(stated.constant, f"mixing.{other}", 2))
    assert behind.mixing == varied(model, f"mixing.{other}", 2).mixing


def test_the_year_is_saved_with_the_work():
    text = to_text(Work(pasted_coverage(), views=Arrangement(year=2.0)))
    assert "format = 3" in text
    assert from_text(text).year == 2


def test_the_commands_take_a_calendar_year(tmp_path, capsys):
    model = pasted_coverage()
    path = str(tmp_path / "model.toml")
    epigui.save(model, path)
    for flags, year in (([], 4), (["--year", "2021"], 1)):
        assert main(["analyze", path, *flags]) == 0
        text = capsys.readouterr().out
        assert f"Thresholds for year {2020 + year}" in text and f"{rv(model.at(year)):.6g}" in text
    assert main(["analyze", path, "--json", "--year", "2021"]) == 0
    data = json.loads(capsys.readouterr().out)
    assert data["thresholds"]["Rv"] == pytest.approx(rv(model))
    assert data["stated_year"]["thresholds"]["Rv"] == pytest.approx(rv(model.at(1)))
    assert main(["analyze", path, "--year", "5"]) == 2
    assert "the run starts in year 2020" in capsys.readouterr().err


def test_the_commands_take_the_year_in_the_file_unless_given_one(tmp_path, capsys, monkeypatch):
    path = tmp_path / "model.toml"
    epigui.save(pasted_coverage(), path)
    path.write_text(path.read_text(encoding="utf-8") + "\n[work]\nyear = 0\n", encoding="utf-8")
    for flags, year in (([], 2020), (["--year", "2021"], 2021)):
        assert main(["analyze", str(path), *flags]) == 0
        assert f"Thresholds for year {year}" in capsys.readouterr().out
    years = []
    for command, out in (("figure", "a.svg"), ("movie", "a.gif"), ("report", "a.html")):
        monkeypatch.setattr(epigui, command, lambda *_, year, **__: years.append(year))
        assert main([command, str(path), "--out", str(tmp_path / out)]) == 0
    assert years == [0, 0, 0]


def test_the_report_states_its_year(tmp_path):
    model = pasted_coverage()
    epigui.report(model, tmp_path / "report.html", year=1)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "Thresholds for year 2021" in page and f"{rv(model.at(1)):.6g}" in page
