import tomllib

import numpy as np
import pytest

import epigui
from epigui.analysis.edits.contacts import with_waifw
from epigui.analysis.text.terminal import reading_text
from epigui.model.structure.contact_matrix import as_matrix
from epigui.tables.kinds.guessing import guess_kind
from epigui.tables.reader import interpret
from epigui.tables.request import Question, Request
from epigui.tables.sources.sheets import text_sheets

PAIRS = "age,0-17,18+\n0-17,6e-7,1e-7\n18+,1e-7,2e-7\n"


def read(text, kind="contacts", **answers):
    return interpret(text_sheets(text), Request(kind, **answers))


@pytest.mark.parametrize(
    "text",
    [
        PAIRS,
        "from,to,beta\n0-17,0-17,0.0006\n0-17,18+,0.0001\n18+,0-17,0.0001\n18+,18+,0.0002\n",
        "WAIFW matrix\nage,0-17,18+\n0-17,0.6,0.1\n18+,0.1,0.2\n",
    ],
)
def test_rates_for_each_pair_are_not_taken_for_contacts(text):
    with pytest.raises(Question, match="each pair") as asked:
        read(text)
    assert asked.value.choices == ["waifw"]
    assert read(text, per=1).values.shape == read(text, "waifw", time_unit="years").values.shape == (2, 2)


def test_rates_for_each_pair_become_yearly_and_go_into_a_model():
    assert guess_kind(text_sheets(PAIRS)) == "waifw"
    with pytest.raises(Question, match="--time-unit"):
        read(PAIRS, "waifw")
    reading = read(f"Rates per day\n{PAIRS}", "waifw")
    assert reading.values == pytest.approx(365.25e-7 * np.array([[6, 1], [1, 2]]))
    model = with_waifw(epigui.example("sirs"), (0.0, 18.0), as_matrix(reading.values))
    assert model.mixing.array == pytest.approx(reading.values)
    assert model.peak("curves.infectiousness") == pytest.approx(1)
    assert tomllib.loads("[mixing]" + reading_text(reading).partition("[mixing]")[2]) == {
        "mixing": {"ages": [0, 18], "waifw": reading.values.tolist()}
    }


@pytest.mark.parametrize(
    "text",
    [
        "12.5",
        "contacts\n12.5",
        "age,0+\n0+,12.5",
        ",0-99\n0-99,12.5",
        "age,0\n0,12.5",
        ",All ages\nAll ages,12.5",
        "age,age_met,contacts\n0+,0+,12.5",
    ],
)
def test_a_matrix_of_one_group(text):
    reading = read(text)
    assert (reading.ages.tolist(), reading.values.tolist()) == ([0], [[12.5]])


@pytest.mark.parametrize("text", ["1,2", "3,3,3", "age,0-4,5+\n0-4,1,2", "age,0-4,5+\n0-4,,2"])
def test_one_line_of_a_larger_matrix_is_refused(text):
    with pytest.raises(epigui.InputError, match="No square"):
        read(text)


@pytest.mark.parametrize("word", ["Missing", "(missing)", "NA", "<NA>", "Unknown", "Not stated", "Don't know"])
@pytest.mark.parametrize(
    "text",
    [
        "age,0-4,5-9,10+,?\n0-4,1,2,3,.1\n5-9,4,5,6,.1\n10+,7,8,9,.1\n?,.2,.2,.2,.2",
        ",?,0-4,5-9,10+\n?,.2,.2,.2,.2\n0-4,.1,1,2,3\n5-9,.1,4,5,6\n10+,.1,7,8,9",
        "age,0,5,10,?\n0,1,2,3,.1\n5,4,5,6,.1\n10,7,8,9,.1\n?,.2,.2,.2,.2",
        "0-4,5-9,10+,?\n1,2,3,.1\n4,5,6,.1\n7,8,9,.1\n.2,.2,.2,.2",
        "0-4,5-9,10+,?\n0-4,1,2,3,.1\n5-9,4,5,6,.1\n10+,7,8,9,.1\n?,.2,.2,.2,.2",
        "age,0-4,5-9,10+,?\n0-4,1,2,3,.1\n5-9,4,5,6,.1\n10+,7,8,9,.1\n?,NA,NA,NA,NA",
        "age,0-4,5-9,10+,?\n0-4,1,2,3,.1\n5-9,4,5,6,.1\n10+,7,8,9,.1",
        "age,0-4,5-9,10+\n0-4,1,2,3\n5-9,4,5,6\n10+,7,8,9\n?,.2,.2,.2",
        "age,0-4,5-9,10+,?,Total\n0-4,1,2,3,0,6\n5-9,4,5,6,0,15\n10+,7,8,9,0,24\n?,0,0,0,0,0\nTotal,12,15,18,0,45",
    ],
)
def test_people_of_unknown_age_are_left_out(text, word):
    reading = read(text.replace("?", word))
    assert reading.ages.tolist() == [0, 5, 10]
    assert reading.values.ravel().tolist() == list(range(1, 10))
    assert "Contacts of unknown age were left out." in reading.notes


def test_a_pick_names_its_column_among_pairs_of_ages():
    ages = ("0-17", "18+", "Missing")
    lines = [f"{w},{s},{a},{b},{w}.{s}" for w in (1, 2) for s in (1, 2) for a in ages for b in ages]
    text = "\n".join(["wave,site,age,age_met,contacts", *lines])
    assert read(text, picks=("wave=2", "site=1")).values.tolist() == [[2.1, 2.1], [2.1, 2.1]]
