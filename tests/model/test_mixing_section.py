import pytest

import epigui
from tests.cases import plain

WAIFW = {"ages": [0, 5], "waifw": [["young", 0.1], [0.1, "young/2"]]}


@pytest.mark.parametrize(
    "mixing",
    [
        {"frequency_dependent": True},
        WAIFW,
        WAIFW | {"frequency_dependent": True},
        {"kernel": "young*exp(-abs(a - b)/5)", "frequency_dependent": True},
    ],
)
def test_each_form_is_saved_as_it_was_written_in_format_3(mixing, tmp_path):
    parameters = {"parameters.young": 2} if len(mixing) > 1 else {}
    model = plain("sis").replace({"mixing": mixing, **parameters})
    assert (model["mixing"], model.to_dict()["format"]) == (mixing, 3)
    epigui.save(model, tmp_path / "model.toml")
    assert epigui.load(tmp_path / "model.toml") == model


def test_saying_only_what_holds_anyway_needs_no_new_format():
    assert plain("sis").replace({"mixing": {"frequency_dependent": False}}) == plain("sis")
    contacts = {"ages": [0], "contacts": [[3]], "frequency_dependent": True}
    assert plain("sis").replace({"mixing": contacts}).to_dict()["format"] == 1


def test_the_entries_follow_their_parameters_and_take_them_along():
    model = plain("sis").replace({"mixing": WAIFW, "parameters.young": "2/day"})
    assert model.mixing.array.tolist() == [[730.5, 0.1], [0.1, 365.25]]
    halved = model.replace({"timelines.young": {"years": [0, 1], "values": [1, 0.5]}}).at(1)
    assert halved.mixing.array[0, 0] == 365.25
    assert "parameters.young" not in model.replace({"mixing": None})


@pytest.mark.parametrize(
    ("mixing", "message"),
    [
        ({}, "needs ages with contacts or waifw, a kernel, or frequency_dependent"),
        ({"frequency_dependent": "yes"}, "frequency_dependent is true or false"),
        ({"frequency_dependant": True}, 'Did you mean "frequency_dependent"'),
        ({"waifw": [[1]]}, "ages must be a list"),
        ({"ages": [0], "waifw": [[1]], "kernel": "1"}, "waifw and kernel both say who infects whom"),
        ({"ages": [0], "kernel": "1"}, "a kernel .* has no age groups"),
        ({"ages": [0], "contacts": [[1]], "frequency_dependent": False}, "contacts are always frequency dependent"),
        ({"ages": [0, 5], "waifw": [[1, 2]]}, "waifw must have 2 rows of 2"),
        ({"ages": [0, 5], "waifw": [[1, 2], [-1, 1]]}, r"row 2, column 1 of waifw is negative \(-1\)"),
        ({"ages": [0, 5], "waifw": [[1, True], [1, 1]]}, "row 1 of waifw: a number is needed"),
        ({"ages": [0], "waifw": [["a"]]}, "mixing.waifw: this formula can name parameters, but not a"),
        ({"kernel": "a - b"}, r"the kernel is negative \(-50\) at a = 0, b = 50"),
        ({"kernel": "1/abs(a - b)"}, "the kernel is infinite at a = 0, b = 0"),
        ({"kernel": "exp(-width*a)"}, 'mixing.kernel: the formula has the unknown name "width"'),
        ({"kernel": "recovery*b"}, "mixing.kernel: this formula can name parameters, but not recovery"),
        ({"kernel": [1]}, "kernel: a number is needed"),
    ],
)
def test_bad_mixing_is_refused_by_its_cause(mixing, message):
    with pytest.raises(epigui.InputError, match=message):
        plain("sis").replace({"mixing": mixing})


def test_a_parameter_cannot_pass_for_the_infectives_age():
    model = plain("sis").replace({"curves.recovery": "b", "parameters.b": 1})
    with pytest.raises(epigui.InputError, match="b is an age here, so the parameter b needs another name"):
        model.replace({"mixing": {"kernel": "exp(-abs(a - b))"}})
