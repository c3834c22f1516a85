"""What users' programs may rely on. Names can be added to these lists, and never removed."""

import inspect
import re

import pytest

import epigui
from epigui.cli import main

LOOK = "pins size font_size greyscale title labels uncertainty"
FUNCTIONS = {
    "analyze": "model",
    "calibrate": "model data vary * year executor",
    "uncertainty": "model ranges draws seed * correlation baseline runs year executor",
    "compare": "scenarios baseline * horizon discount by_cohort ranges draws seed correlation executor",
    "editable_copy": "model",
    "example": "name",
    "from_dict": "table",
    "plot": "model view ax * pins data uncertainty comparison",
    "figure": f"model path views * dpi data year comparison {LOOK}",
    "fit": "survey shape breaks * youngest",
    "load": "path",
    "loads": "text",
    "long_run": "model",
    "movie": f"model path view * seconds {LOOK} year comparison",
    "outcomes": "model ages baseline times born",
    "parameter_map": "model x y quantity levels executor",
    "plan_vaccination": "model doses ages highest_rate",
    "read_table": "path kind picks * measure per total ages decimal age_unit orientation encoding pool "
    "age_cells value_cells tested_cells time_unit dates roles counts period weeks first_year all_years",
    "report": "model path * pins data uncertainty year comparison",
    "save": "model path",
    "save_run": "run path by_age",
    "scale_to": "model curve target value",
    "sensitivity": "model",
    "simulate": "model times",
    "sweep": "model vary start stop values executor * cycles",
    "with_country": "model name year * real_start keep_contacts graduate projected",
    "with_force": "model fit",
}
TYPES = "Analysis Calibration Fit InputError LongRun Model Outbreak Outcomes ParameterMap Plan Run Sensitivity "
TYPES += "ScenarioTable SteadyState Sweep Table Uncertainty"
SAVED = "saved draws no-intervals"
DRAWING = "out view size font-size title greyscale shares log age-range stretch-infancy compartment cohort pin bands"
DRAWING += f" {SAVED}"
ANSWERS = "pick pool per decimal age-unit orientation encoding age-cells value-cells tested-cells json"
FLAGS = {
    "analyze": "year json",
    "simulate": "out by-age",
    "figure": f"time count per-100k dpi year vary from to {DRAWING}",
    "movie": f"seconds {DRAWING} year",
    "outcomes": "ages born baseline out json",
    "compare": "baseline horizon discount by-cohort no-by-cohort draws no-intervals out scheduler json",
    "report": f"out year {SAVED}",
    "examples": "out",
    "table": f"as measure total ages all-years time-unit dates role counts period weeks first-year {ANSWERS}",
    "fit": f"shape breaks youngest {ANSWERS}",
    "sweep": "vary from to values cycles out scheduler json",
    "calibrate": "data as vary compartments sensitivity specificity youngest count reported noise start out scheduler "
    f"year time-unit dates role counts period weeks first-year {ANSWERS}",
    "uncertainty": "range draws seed baseline no-runs year out view scheduler json",
}


def test_the_public_names():
    assert set(epigui.__all__) == {*TYPES.split(), *FUNCTIONS}


@pytest.mark.parametrize("name", FUNCTIONS)
def test_the_arguments_of_each_function(name):
    in_order, _, by_name = FUNCTIONS[name].partition("*")
    parameters = inspect.signature(getattr(epigui, name)).parameters.values()
    assert [each.name for each in parameters if each.kind == each.POSITIONAL_OR_KEYWORD] == in_order.split()
    assert {each.name for each in parameters if each.kind == each.KEYWORD_ONLY} == set(by_name.split())


@pytest.mark.parametrize("command", FLAGS)
def test_the_flags_of_each_command(command, capsys):
    with pytest.raises(SystemExit):
        main([command, "--help"])
    assert set(re.findall(r"--([a-z0-9-]+)", capsys.readouterr().out)) == {"help", *FLAGS[command].split()}


@pytest.mark.parametrize("name", FUNCTIONS)
def test_each_docstring_explains_every_argument_and_has_an_example(name):
    function = getattr(epigui, name)
    explained = re.findall(r"^    (\w+): ", inspect.getdoc(function), re.M)
    assert sorted(explained) == sorted(inspect.signature(function).parameters)
    assert f"epigui.{name}(" in inspect.getdoc(function).partition("Example:")[2]


@pytest.mark.parametrize("name", [name for name, arguments in FUNCTIONS.items() if arguments.startswith("model")])
def test_a_path_in_place_of_a_model_is_refused_in_words(name):
    parameters = inspect.signature(getattr(epigui, name)).parameters.values()
    others = ["x.pdf" for each in parameters if each.default is each.empty and each.kind != each.VAR_KEYWORD][1:]
    with pytest.raises(epigui.InputError, match=r'"measles.toml" is a path.*epigui.load'):
        getattr(epigui, name)("measles.toml", *others)
