import numpy as np
import pytest

import epigui
from epigui.model.changing import restructuring
from epigui.model.file.model_file import to_text
from tests.cases import AGE_KINDS, REFERENCE, case, random_model

BISTABLE = (REFERENCE / "custom-bistable.toml").read_text()


@pytest.mark.parametrize("kind", AGE_KINDS)
def test_a_copy_gives_the_same_numbers(kind):
    model = random_model(kind, 1)
    copy = epigui.loads(to_text(epigui.editable_copy(model)))
    original = epigui.analyze(model).to_dict()
    copied = epigui.analyze(copy).to_dict()
    assert copy.kind == "custom"
    assert copied["findings"] == []
    assert copied["equilibria"] == original["equilibria"]
    assert all(copied["thresholds"][name] == value for name, value in original["thresholds"].items())
    assert np.array_equal(epigui.simulate(copy).prevalence, epigui.simulate(model).prevalence)


@pytest.mark.parametrize(
    ("old", "new", "complaint"),
    [
        ('to = "V"', 'to = "W"', 'The flow S → W: there is no compartment "W"'),
        ('to = "V"', 'to = "S"', "The flow S → S leads nowhere"),
        ("leak * force", "leek * force", 'The flow V → I: .*"leek". Did you mean "leak"'),
        ("leak * force", "leak * force * force", "The flow V → I: the rate must be linear in force"),
        ("leak * force", "leak + force", "The flow V → I: the rate must be linear in force"),
        ("leak * force", "(leak - a/100)*force", "The flow V → I: .*negative"),
        ("leak * force", "leak * (force", "The flow V → I: the formula ends"),
        ('infected = ["I"]', 'infected = ["I"]\nstages = { I = 39 }', "41 compartments; the limit is 40"),
        ('infected = ["I"]', 'infected = ["I"]\nbirths = { I = { S = 0.5 } }', "add up to 0.5, not 1"),
        ('infected = ["I"]', 'infected = ["I"]\ncontrols = ["leek"]', 'structure.controls.*Did you mean "leak"'),
        ('infected = ["I"]', 'infected = ["S"]', "newborns enter the first"),
        ('infected = ["I"]', 'infected = ["I"]\ninfectious = ["W"]', "structure.infectious: W is not one of S"),
        ("leak = 0.15", "leak = 0.15\nspare = 1", "parameters.spare is in the rate of no flow"),
        ("[run]", '[[changes]]\nyear = 1\nvary = "wane"\nfactor = 2\n[run]', 'Did you mean "waning"'),
        (
            "[run]",
            '[[campaigns]]\nyear = 1\nfrom = "S"\nto = "V"\nshare = 2\nages = [1, 2]\n[run]',
            "The coverage of the campaign in year 1: it is 2",
        ),
        ("[run]", "[mixing]\nages = [0, 5]\ncontacts = [[1, 2]]\n[run]", "mixing: .*2 rows of 2"),
    ],
)
def test_nonsense_is_named(old, new, complaint):
    with pytest.raises(epigui.InputError, match=complaint):
        epigui.loads(BISTABLE.replace(old, new))


def test_building_seir_from_sirs_and_renaming():
    model = epigui.editable_copy(case("sirs-measles"))
    model = restructuring.with_compartment(model, None, "E", infected=True, infectious=False, takes_newborns=False)
    model = restructuring.with_flow(model, 0, "S", "E", "force")
    model = restructuring.with_flow(model, None, "E", "I", "onset", "parameter").replace({"parameters.onset": 1e4})
    model = restructuring.with_compartment(model, "R", "Safe", infected=False, infectious=False, takes_newborns=False)
    model = restructuring.with_flow(model, 2, "I", "Safe", "cure", new="curve")
    assert model.peak("curves.cure") == 52
    assert "curves.recovery" not in model.values
    assert epigui.analyze(model).thresholds["R0"] == pytest.approx(6.93642, rel=1e-5)
    assert restructuring.without_compartment(model, "Safe").structure.names == ("S", "I", "E")
