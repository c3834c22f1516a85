"""Files that each release wrote still open, whole. tests/released holds them by commit; never write them again."""

import json
import runpy
import shutil
import tomllib
from pathlib import Path

import pytest
from pypdf import PdfReader

import epigui
from epigui.analysis.engine.solving import summarize
from epigui.model.file.attachment import detached
from epigui.model.file.model_file import to_text
from epigui.work.work_file import read_work, save_work

FIRST = Path(__file__).parent / "released" / "3de6938"
SECOND = Path(__file__).parent / "released" / "9ea0022"
FIRST_ANSWERS = json.loads((FIRST / "answers.json").read_text())
SECOND_ANSWERS = json.loads((SECOND / "answers.json").read_text())
MODEL_FILES = [FIRST / f"{name}.toml" for name in FIRST_ANSWERS] + [SECOND / f"{name}.toml" for name in SECOND_ANSWERS]
LOW_COVERAGE = "Low <coverage> é"


def written(path):
    """What the file says, by a reader that knows nothing of models."""
    return tomllib.loads(path.read_text("utf-8"))


def table_of(model):
    return tomllib.loads(to_text(model))


def tables_of(pins):
    return [(name, table_of(model)) for name, model in pins]


def with_parameter(path, name, value):
    table = written(path)
    table["parameters"][name] = value
    return table


def programme_pins():
    return [
        (LOW_COVERAGE, with_parameter(SECOND / "programme.toml", "coverage", 0.2)),
        ("Seasons", written(SECOND / "seasons.toml")),
    ]


def text_of(pdf):
    return " ".join(PdfReader(pdf).pages[0].extract_text().split())


def assert_same_thresholds(thresholds, released):
    for name, value in released.items():
        assert thresholds[name] == (None if value is None else pytest.approx(value, rel=1e-6)), name


@pytest.mark.parametrize("path", MODEL_FILES, ids=lambda path: path.stem)
def test_a_model_file_loses_nothing(path, tmp_path):
    model = epigui.load(path)
    epigui.save(model, tmp_path / "again.toml")
    assert written(tmp_path / "again.toml") == written(path)
    assert epigui.load(tmp_path / "again.toml") == model


@pytest.mark.parametrize("name", FIRST_ANSWERS)
def test_a_format_1_model_keeps_its_meaning(name):
    model = epigui.load(FIRST / f"{name}.toml")
    released = FIRST_ANSWERS[name]
    assert_same_thresholds(epigui.analyze(model).thresholds, released["thresholds"])
    assert epigui.simulate(model, [5, 20]).prevalence == pytest.approx(released["prevalence"], rel=model.tolerance)


@pytest.mark.parametrize("name", SECOND_ANSWERS)
def test_a_format_2_model_keeps_its_meaning(name):
    model = epigui.load(SECOND / f"{name}.toml")
    released = SECOND_ANSWERS[name]
    summary = summarize(model)  # without the roots, which are slow to count where there are stages
    assert_same_thresholds({name: summary.threshold(name) for name in released["thresholds"]}, released["thresholds"])
    run = epigui.simulate(model, released["times"])
    assert run.prevalence == pytest.approx(released["prevalence"], abs=model.tolerance * released["peak_prevalence"])
    assert run.population == pytest.approx(released["population"], rel=model.tolerance)
    totals = epigui.outcomes(model).totals
    for count, number in released["counts"].items():
        assert totals[count].sum() == pytest.approx(number, rel=model.tolerance), count


@pytest.mark.parametrize("format", ["svg", "pdf", "png"])
def test_a_figure_gives_back_its_model_and_pins(format):
    model, pins, _ = detached(FIRST / f"figure.{format}")
    assert model == epigui.load(FIRST / "custom.toml")
    assert pins == [("Before", epigui.load(FIRST / "sirs.toml"))]


@pytest.mark.parametrize("format", ["svg", "pdf", "png"])
def test_a_figure_gives_back_its_format_2_model_and_pins(format):
    work = read_work(SECOND / f"figure.{format}")
    assert table_of(work.model) == written(SECOND / "programme.toml")
    assert [(pin.name, table_of(pin.model)) for pin in work.pins] == programme_pins()
    assert epigui.load(SECOND / f"figure.{format}") == work.model


def test_a_report_gives_back_its_model_and_pins():
    model, ((name, pinned),), _ = detached(FIRST / "report.html")
    assert (model, name, pinned.kind) == (epigui.load(FIRST / "two-sex-si.toml"), "Before", "two-sex-si")


def test_a_report_gives_back_its_format_2_model_and_pins():
    model, pins, _ = detached(SECOND / "report.html")
    assert table_of(model) == written(SECOND / "outbreak.toml")
    assert tables_of(pins) == [("Longer", with_parameter(SECOND / "outbreak.toml", "days_ill", 5))]


def test_an_exported_script_still_makes_its_figure(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(FIRST / "script.py"))
    model, pins, _ = detached("script.pdf")
    assert (model, pins) == (epigui.load(FIRST / "sirs.toml"), [("SIS", epigui.load(FIRST / "sis.toml"))])
    text = text_of("script.pdf")
    for words in ("A title", "Protected", "year 10", "born in year 5", "Steps fit", "Map of R", "Best: 300 doses"):
        assert words in text


def test_an_exported_script_with_data_and_ranges_still_makes_its_figure(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(SECOND / "script.py"))
    model, pins, _ = detached("script.pdf")
    programme = written(SECOND / "programme.toml")
    low_coverage = with_parameter(SECOND / "programme.toml", "coverage", 0.2)
    del programme["timelines"], low_coverage["timelines"]  # they would make the draws slow
    assert table_of(model) == programme
    assert tables_of(pins) == [(LOW_COVERAGE, low_coverage)]
    text = text_of("script.pdf")
    for words in ("A title", "Protected", "2030", "Admissions", LOW_COVERAGE, "95% band", "Survey", "Admitted"):
        assert words in text


@pytest.mark.parametrize("name", ["work", "work-layers", "work-two-sex"])
def test_saved_work_loses_nothing(name, tmp_path):
    path = shutil.copy(SECOND / f"{name}.toml", tmp_path / "work.toml")
    work = read_work(path)
    save_work(work, path)
    assert written(path) == written(SECOND / f"{name}.toml")
    again = read_work(path)
    assert again == work
    assert again.place == work.place


@pytest.fixture(scope="module")
def work():
    return read_work(SECOND / "work.toml")


def assert_has(part, **expected):
    assert {name: getattr(part, name) for name in expected} == expected


def test_saved_work_has_its_model_and_pins(work):
    assert table_of(work.model) == written(SECOND / "programme.toml")
    assert [(pin.name, table_of(pin.model)) for pin in work.pins] == programme_pins()
    assert epigui.load(SECOND / "work.toml") == work.model


def test_saved_work_has_its_data(work):
    survey, cases, ill = work.data
    assert_has(survey, kind="serology", name="Survey", compartments=("R",))
    assert_has(survey, sensitivity=0.95, specificity=0.98, youngest=2)
    assert survey.rows == ((1, 4, 40), (5, 21, 50), (15, 38, 60), (40, 45, 60))
    assert_has(cases, kind="cases", name="Admitted", count="admissions", reported=0.5, noise="negative binomial")
    assert cases.rows == ((0, 1, 0, 15, 30), (0, 1, 15, 1000, 95), (1, 2, 0, 15, 26), (1, 2, 15, 1000, 80))
    assert_has(ill, kind="prevalence", name="Ill", compartments=("I",), reported=0.25, noise="poisson")
    assert ill.rows == ((1, 410), (3, 520), (8, 330))


def test_saved_work_has_its_ranges_and_the_names_that_were_fitted(work):
    assert [(span.key, span.low, span.high) for span in work.ranges.spans] == [
        ("curves.infectiousness", 0.8, 1.25),
        ("parameters.duration", 0.7, 0.9),
        ("parameters.coverage", 0.3, 0.5),
    ]
    assert_has(work.ranges, correlation=((1, -0.5), (-0.5, 1)), draws=20, seed=7)
    assert work.fitted == ("infectiousness", "duration")


def test_saved_work_has_its_arrangement_and_place(work):
    assert_has(work.views, main="lexis", beside="series", side_by_side=True, filling="beside")
    assert_has(work.views, ages=(0.5, 40), stretch_infancy=True)
    assert_has(work.place, curve="curves.waning", paused_at=5, automatic_ages=(0, 30), is_note_closed=True)


def test_saved_work_has_the_options_and_zoom_of_each_view(work):
    options = {name: panel.options for name, panel in work.views.panels.items()}
    assert_has(options["profile"], shares=True)
    assert_has(options["series"], log=True)
    assert_has(options["lexis"], compartment="R", shares=True, log=True)
    assert_has(options["cohort"], compartment="I", shares=True, log=True, cohort=-5)
    assert_has(options["serology"], fit="steps", breaks=(10,), youngest=2)
    assert_has(options["outcomes"], count="admissions", bands=(0, 5, 15), per_100k=True)
    assert work.comparison.baseline == LOW_COVERAGE
    assert_has(options["fit"], log=True, residuals=False)
    assert_has(options["bifurcation"], vary="coverage", span=(0.1, 0.9))
    assert_has(options["map"], vary="waning", span=(0.5, 2), vary_y="coverage", span_y=(0, 1), quantity="Rv", levels=1)
    assert_has(options["plan"], ages=(1, 30), highest_rate=2, doses=300)
    assert_has(options["impact"], band=(20, 40), highest_factor=2)
    zooms = {name: panel.zoom for name, panel in work.views.panels.items() if panel.zoom}
    assert zooms == {"series": (((2022, 2035), (0.1, 20)), None), "roots": ((None, (-1, 1)),)}


def test_saved_work_has_the_options_of_views_that_only_some_models_have():
    layers = read_work(SECOND / "work-layers.toml").views
    assert layers.main == "contacts"
    assert layers.panel("contacts").options.layer == "school"
    two_sex = read_work(SECOND / "work-two-sex.toml").views
    assert two_sex.side_by_side is False
    assert_has(two_sex.panel("classes").options, compartment="Im", shares=True, log=True)


def test_saved_work_has_its_export_settings(work):
    assert_has(work.export, format="svg", views=("series", "outcomes"), seconds=3, in_inches=True)
    assert_has(work.export.style, width=120, height=90, font_size=7, dpi=600, greyscale=True, title="A title")
    assert work.export.style.labels == {"Immune": "Protected", "Prevalence (%)": "Ill"}
