"""The comparison is saved with the work, and older files keep the baseline that they had."""

from dataclasses import replace

import pytest

import epigui
from epigui.analysis.engine.comparison import NO_PROGRAMME, Basis
from epigui.work.parts import Pin, Work
from epigui.work.work_file import from_text, read_work, to_text
from tests.cases import case

MODEL = case("programme-measles", years=2)
WORK = Work(MODEL, pins=(Pin("First", MODEL), Pin("Last", MODEL)))


@pytest.mark.parametrize(
    "basis", [Basis(), Basis("First"), Basis("Last"), Basis("Last", horizon=1.5, discount=0.03, by_cohort=True)]
)
def test_it_comes_back_as_it_was(basis):
    assert from_text(to_text(replace(WORK, basis=basis))).basis == basis


@pytest.mark.parametrize(("against", "baseline"), [("", "Last"), ("First", "First"), (NO_PROGRAMME, NO_PROGRAMME)])
def test_a_file_without_one_has_the_baseline_of_its_outcomes_view_or_else_the_last_pin(against, baseline):
    text = to_text(replace(WORK, basis=Basis("Last")))
    assert "format = 2" in text and "comparison" not in text
    work = from_text(f'{text}\n[work.views.outcomes]\nagainst = "{against}"\n')
    assert work.comparison.baseline == baseline and not work.views.panels


def test_a_baseline_that_is_no_pin_is_refused():
    with pytest.raises(epigui.InputError, match=r'work: comparison: .*Did you mean "First"'):
        from_text(
            to_text(replace(WORK, basis=Basis("First", horizon=1))).replace('baseline = "First"', 'baseline = "Frist"')
        )


def test_a_figure_carries_it(tmp_path):
    pins = {pin.name: pin.model for pin in WORK.pins}
    epigui.figure(
        MODEL, tmp_path / "figure.svg", "curves", pins=pins, comparison={"baseline": "First", "discount": 0.05}
    )
    assert read_work(tmp_path / "figure.svg").basis == Basis("First", discount=0.05)


@pytest.mark.parametrize("baseline", ["", "First", "Last"])
def test_a_baseline_alone_needs_no_newer_format(baseline):
    assert "format = 2" in to_text(replace(WORK, basis=Basis(baseline)))
