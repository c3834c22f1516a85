"""EpiGUI from a script or a notebook."""

import pickle
import sys
import tomllib
from pathlib import Path

import nbformat
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from nbclient import NotebookClient

import epigui
from epigui.model.file.examples import gallery
from epigui.model.file.model_file import to_text

SIS = epigui.example("sis").replace({"run.years": 10})
NOTEBOOK = Path(__file__).parents[1] / "docs" / "tour.ipynb"


def survey(folder):
    (folder / "survey.csv").write_text("Age,Positive,Tested\n2,20,100\n5,45,100\n10,70,100\n20,90,100\n")
    return epigui.read_table(folder / "survey.csv", "serology")


RESULTS = {
    "Analysis": lambda _: epigui.analyze(SIS),
    "Calibration": lambda folder: epigui.calibrate(epigui.example("sirs"), survey(folder), "infectiousness"),
    "Fit": lambda folder: epigui.fit(survey(folder), "steps", np.array([5])),
    "LongRun": lambda _: epigui.long_run(SIS),
    "Outbreak": lambda _: epigui.analyze(epigui.example("influenza-schools")).outbreak,
    "Outcomes": lambda _: epigui.outcomes(SIS, np.array([0, 5]), SIS.replace({"curves.recovery": 0.1})),
    "ParameterMap": lambda _: epigui.parameter_map(SIS, ("infectiousness", 0, 2), ("recovery", 1, 2), "R0", np.int8(1)),
    "Plan": lambda _: epigui.plan_vaccination(epigui.example("sirs"), ages=np.array([1, 15])),
    "Run": lambda _: epigui.simulate(SIS),
    "Sensitivity": lambda _: epigui.sensitivity(SIS),
    "SteadyState": lambda _: epigui.analyze(SIS).equilibria[-1],
    "Sweep": lambda _: epigui.sweep(SIS, "R0", np.float32(0.5), np.int64(2), np.int64(4)),
    "Table": survey,
    "Uncertainty": lambda _: epigui.uncertainty(SIS, {"recovery": np.array([0.8, 1.2])}, np.int64(20), runs=False),
}


@pytest.mark.parametrize("name", RESULTS)
def test_results_have_their_public_type_print_briefly_and_pickle(name, tmp_path):
    found = RESULTS[name](tmp_path)
    copy = pickle.loads(pickle.dumps(found))
    assert type(found) is getattr(epigui, name)
    assert repr(copy) == repr(found) and len(repr(found)) < 260
    if name not in ("LongRun", "Plan"):
        assert len(found.to_pandas())
        pd.testing.assert_frame_equal(copy.to_pandas(), found.to_pandas())


@pytest.mark.parametrize("name", ["sis-continuum", "two-sex-si", "school-contacts"])
def test_any_analysis_pickles_whole(name):
    found = epigui.analyze(epigui.example(name))
    copy = pickle.loads(pickle.dumps(found))
    assert copy.to_dict() == found.to_dict()
    assert [each.member(0.5).prevalence for each in copy.families] == [e.member(0.5).prevalence for e in found.families]


def test_every_example_survives_a_dictionary_and_its_own_values():
    for model in (epigui.example(name) for names in gallery().values() for name in names):
        assert model.to_dict() == tomllib.loads(to_text(model))
        assert epigui.from_dict(model.to_dict()) == model.replace(dict(model)) == model


def test_a_wrong_key_or_name_gets_a_suggestion():
    with pytest.raises(KeyError, match=r'^The model has no "curves.recovry". Did you mean "curves.recovery"'):
        SIS["curves.recovry"]
    with pytest.raises(epigui.InputError, match='Did you mean "measles"'):
        epigui.example("measels")
    assert "run.years" in SIS and "curves.waning" not in SIS


def test_arrays_are_curves():
    ages, values = np.linspace(0, SIS["population.max_age"], 3), np.array([3, 2, 1], dtype=np.int32)
    wanted = {"ages": ages.tolist(), "values": [3, 2, 1]}
    table = pd.DataFrame({"age": ages, "rate": values})
    for given in (values, (ages, values), table, table.to_numpy(), pd.Series(values, ages), {**wanted, "ages": ages}):
        assert SIS.replace({"curves.recovery": given})["curves.recovery"] == wanted
        assert epigui.from_dict(SIS.to_dict() | {"curves.recovery": given})["curves.recovery"] == wanted
    for wrong in (np.ones((3, 3)), np.array([]), (ages, values[:2]), np.array([1, np.nan]), [[1, 2], 3, 4]):
        with pytest.raises(epigui.InputError, match=r"^curves\.recovery: "):
            SIS.replace({"curves.recovery": wrong})


def test_numpy_numbers_are_numbers():
    given = {"run.years": np.int64(7), "curves.recovery": np.array(0.5), "population.births": np.float32(64)}
    assert [SIS.replace(given)[key] for key in given] == [7, 0.5, 64]
    assert epigui.with_country(SIS, "Kenya", np.int64(2020)) == epigui.with_country(SIS, "Kenya", 2020)


def test_tables_hold_the_same_numbers():
    run = epigui.simulate(SIS, [0, 5, 10])
    assert run.to_pandas()["I"].tolist() == run.totals["I"].tolist()
    cube = run.to_xarray()
    assert cube["I"].dims == ("time", "age")
    assert cube["I"].integrate("age").values == pytest.approx(cube["prevalence"] * cube["population"], rel=0.01)
    counted = RESULTS["Outcomes"](None)
    by_band = counted.to_pandas().query("count == 'infections'").groupby("age")["averted"].sum()
    assert by_band.tolist() == pytest.approx(counted.averted["infections"])
    assert epigui.simulate(epigui.example("two-sex-si")).to_xarray()["prevalence"].dims == ("time",)


@pytest.mark.parametrize("library", ["pandas", "xarray"])
def test_a_missing_extra_is_named(library, monkeypatch):
    monkeypatch.setitem(sys.modules, library, None)
    with pytest.raises(ImportError, match=f"pip install {library}"):
        getattr(epigui.simulate(SIS), f"to_{library}")()


def test_plot_draws_on_the_given_axes():
    mine, other = Figure().subplots(2)
    mine.set_title("Mine")
    assert epigui.plot(SIS, "series", mine) is mine
    assert (mine.get_title(), mine.get_xlabel(), other.has_data()) == ("Mine", "Time (years)", False)
    assert mine.lines[-1].get_ydata()[-1] == pytest.approx(100 * epigui.simulate(SIS).prevalence[-1])
    assert "up to" in epigui.plot(epigui.example("sirs"), "lexis", other).get_legend().get_texts()[0].get_text()
    with pytest.raises(epigui.InputError, match="not a plot"):
        epigui.plot(SIS, "equations", other)
    with pytest.raises(epigui.InputError, match="ax must be"):
        epigui.plot(SIS, "series", "figure.pdf")


def test_a_title_stays_text_in_a_notebook():
    model = SIS.replace({"title": "<script>alert(1)</script>"})
    for shown in (model._repr_html_(), epigui.analyze(model)._repr_html_()):
        assert "<script>" not in shown and "&lt;script&gt;" in shown


def test_the_notebook_runs(tmp_path, monkeypatch):
    monkeypatch.delenv("MPLBACKEND")
    notebook = nbformat.read(NOTEBOOK, 4)
    NotebookClient(notebook, timeout=180, resources={"metadata": {"path": str(tmp_path)}}).execute()
    shown = [kind for cell in notebook.cells for output in cell.get("outputs", ()) for kind in output.get("data", ())]
    assert shown.count("image/png") == 2 and shown.count("text/html") >= 4


@pytest.mark.parametrize(
    "call",
    [
        lambda _: epigui.fit("survey.csv"),
        lambda table: epigui.fit(table, "steps", 5),
        lambda _: epigui.with_force(SIS, 3),
        lambda _: epigui.plan_vaccination(epigui.example("sirs"), ages=5),
        lambda _: epigui.parameter_map(SIS, None, None),
        lambda _: epigui.sweep(SIS, 3, 0, 1),
        lambda table: epigui.calibrate(SIS, table, None),
        lambda _: epigui.uncertainty(SIS, {"recovery": (0.5, 2)}, baseline=epigui.example("two-sex-si")),
    ],
)
def test_an_argument_of_the_wrong_kind_gets_a_message(tmp_path, call):
    with pytest.raises(epigui.InputError):
        call(survey(tmp_path))
