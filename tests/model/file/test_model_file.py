import pickle

import pytest
from hypothesis import given
from hypothesis import strategies as st

import epigui
from epigui.model.changing.converting import converted
from epigui.model.file.examples import example
from epigui.model.file.model_file import from_text, to_text
from tests.cases import CASES, KINDS, REFERENCE, case

GOOD = (REFERENCE / "sis-endemic.toml").read_text()


def with_line(start, line):
    return "\n".join(line if old.startswith(start) else old for old in GOOD.splitlines())


@pytest.mark.parametrize("name", CASES)
def test_a_saved_model_opens_the_same(name, tmp_path):
    epigui.save(case(name), tmp_path / "copy.toml")
    assert epigui.load(tmp_path / "copy.toml") == case(name) == pickle.loads(pickle.dumps(case(name)))


@given(st.text(), st.floats(0, 1e12))
def test_any_title_and_number_survive(title, number):
    model = case("sis-endemic", title=title, recovery=number)
    assert from_text(to_text(model)) == model


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_files_saved_by_notepad_open(tmp_path, encoding):
    path = tmp_path / "model.toml"
    path.write_text(with_line("title", 'title = "Rubéole"'), encoding=encoding, newline="\r\n")
    assert epigui.load(path) == case("sis-endemic", title="Rubéole")


BAD = [
    ("recovery", "recovery = -1", "curves.recovery: it is negative"),
    ("recovery", 'recovery = "1 - a/50"', "curves.recovery: it is negative .* at age 100"),
    ("recovery", 'recovery = "sqrt(a - 5)"', "curves.recovery: it is undefined at age 0"),
    ("recovery", 'recovery = "1/(a - 33.3337)^2"', "curves.recovery: .* at age 33.33"),
    ("recovery", 'recovery = "9^9^9^9"', "curves.recovery: it is infinite"),
    ("recovery", "recovery = \"__import__('os')\"", "curves.recovery: the formula has the unknown name"),
    ("recovery", f'recovery = "{"(" * 5000}1{")" * 5000}"', "curves.recovery: .*nested deeper"),
    ("recovery", f"recovery = {'[' * 5000}1{']' * 5000}", "nested too deeply"),
    ("recovery", f"{'a.' * 100_000}a = 1", "nested too deeply"),
    ("recovery", 'recovery = "sin(1000*a) > 0"', "curves.recovery: .*switches more than"),
    ("recovery", "recovery = nan", "curves.recovery: the number must be finite"),
    ("recovery", "recovery = true", "curves.recovery: a number is needed"),
    ("recovery", f"recovery = {'9' * 5000}", "too many digits"),
    ("recovery", "recovery = 0,5", "line 17.*decimals with a point"),
    ("recovery", "recovery = 0.3 + a", "line 17.*in quotes"),
    ("recovery", "recovry = 1", 'Did you mean "recovery"'),
    ("recovery", "waning = 1", "not part of the sis model"),
    ("recovery", "years = 1", 'Did you mean "run.years"'),
    ("recovery", "recovery = { ages = [5, 1], values = [1, 1] }", "ages must rise"),
    ("recovery", "recovery = { ages = [1], values = [1, 1] }", "1 ages but 2 values"),
    ("recovery", 'recovery = { ages = [1], values = [1], interpolation = "steps" }', 'Did you mean "step"'),
    ("recovery", "recovery = { ages = [1], value = [1] }", 'Did you mean "values"'),
    ("mortality", "", "curves.mortality is missing"),
    ("fertility", "fertility = 0", "cannot be stationary"),
    ("vertical", "vertical_transmission = 1.3", "vertical_transmission: it must be from 0 to 1, not 1.3"),
    ("years", "years = 1e15", "run.years: it must be from"),
    ("I =", "I = 1.5", "initial.I: .*That is 150%"),
    ("I =", "S = 0.5", "S takes whoever"),
    ("format", "format = 4", "newer version"),
    ("format", "", "format is missing"),
    ("model", 'model = "sris"', 'Did you mean "si'),
    ("[curves]", "[curve]", 'Did you mean "curves"'),
]


@pytest.mark.parametrize(("start", "line", "complaint"), BAD, ids=[line[:30] for _, line, _ in BAD])
def test_bad_input_gets_one_short_message(start, line, complaint):
    with pytest.raises(epigui.InputError, match=complaint) as caught:
        from_text(with_line(start, line))
    assert len(str(caught.value).splitlines()) == 1
    assert len(str(caught.value)) < 250


def test_checks_across_fields():
    with pytest.raises(epigui.InputError, match=r"add up to 1\.2"):
        case("sirs-school", I=0.6, R=0.6)
    with pytest.raises(epigui.InputError, match="nobody is alive"):
        case("two-sex-endemic", Sf=0, Sm=0, If=0, Im=0)


def test_unreadable_files(tmp_path):
    (tmp_path / "binary").write_bytes(bytes(range(256)))
    (tmp_path / "huge").write_bytes(b" " * 9_000_000)
    for name, complaint in (("absent", "no such file"), ("binary", "not a text file"), ("huge", "limit of 8 MB")):
        with pytest.raises(epigui.InputError, match=complaint):
            epigui.load(tmp_path / name)


@pytest.mark.parametrize("before", KINDS)
@pytest.mark.parametrize("after", KINDS)
def test_changing_the_model_keeps_shared_curves(before, after):
    old = example(before)
    new = converted(old, after)
    assert new.kind == after
    for key in old.values.keys() & new.values.keys():
        if key.startswith("curves."):
            assert new.values[key] == old.values[key]


def test_a_campaign_that_ends_in_year_zero_does_not_become_endless():
    campaign = {"year": 0, "from": "S", "to": "R", "share": 0.5, "ages": [1, 5], "repeat": 2, "until": 0}
    assert example("sirs").replace({"campaigns": [campaign]}).replace({"title": "x"})["campaigns"] == [campaign]


def test_a_complaint_about_a_timeline_leaves_the_users_words_alone():
    with pytest.raises(epigui.InputError, match="average"):
        example("sirs").replace({"timelines.recovery": {"years": [0], "values": [1], "interpolation": "average"}})


def test_loads_points_a_path_to_load(tmp_path):
    with pytest.raises(epigui.InputError, match=r"use epigui\.load"):
        epigui.loads(tmp_path)
