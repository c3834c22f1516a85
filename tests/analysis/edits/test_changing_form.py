from itertools import permutations

import numpy as np
import pytest

import epigui
from epigui.analysis.edits.changing_form import WantedForm, share_moved, with_form
from epigui.analysis.edits.contacts import with_mixing
from epigui.analysis.edits.kinds import r0_of, with_r0_of
from epigui.analysis.edits.pairs_of_ages import PairGrid
from epigui.analysis.text.comparison_sentences import changes
from epigui.analysis.text.form_sentences import what_is_kept, what_is_lost
from epigui.figures.views.builders.equations import equations
from epigui.figures.views.parts.options import Options
from epigui.figures.views.parts.scene import Scenario
from epigui.model.changing.converting import converted
from epigui.model.structure.contact_matrix import ContactMatrix
from epigui.model.structure.mixing_forms import CONTACTS, FREQUENCY, KERNEL, PROPORTIONATE, WAIFW, form_of
from epigui.model.structure.mixing_patterns import FAMILIES, KERNEL_PATTERNS, MATRIX_PATTERNS

BASE = epigui.example("sis").replace({"curves.susceptibility": 1, "curves.infectiousness": 3e-5, "curves.recovery": 1})
AGES = (0.0, 5.0, 20.0)
UNEVEN = BASE.replace({"mixing": {"ages": AGES, "contacts": np.random.default_rng(1).uniform(1, 9, (3, 3)).tolist()}})
UNEVEN = with_r0_of(UNEVEN, BASE)
SEPARABLE = [WantedForm(PROPORTIONATE), WantedForm(FREQUENCY)]
GENERAL = [WantedForm(CONTACTS, AGES), WantedForm(WAIFW, AGES), WantedForm(KERNEL, is_divided=True)]
SCHOOL = WantedForm(WAIFW, AGES, True, MATRIX_PATTERNS[1])


def test_any_form_becomes_any_other_at_the_same_r0():
    starts = {wanted: with_form(UNEVEN, wanted) for wanted in SEPARABLE + GENERAL}
    for first, second in permutations(starts, 2):
        changed = with_form(starts[first], second)
        assert form_of(changed.mixing) == second.form
        assert r0_of(changed) == pytest.approx(r0_of(BASE), rel=1e-4)
        is_lossy = first in GENERAL and second in SEPARABLE
        assert (share_moved(starts[first], changed) > 0.01) == is_lossy
        assert ("cannot hold" in what_is_lost(starts[first], changed, keeps_pattern=True)) == is_lossy


@pytest.mark.parametrize("pattern", MATRIX_PATTERNS + KERNEL_PATTERNS, ids=lambda pattern: pattern.label)
def test_a_pattern_is_symmetric_and_has_its_level_in_its_parameters(pattern):
    form = WAIFW if pattern in MATRIX_PATTERNS else KERNEL
    model = with_form(BASE, WantedForm(form, AGES, True, pattern))
    rates = PairGrid(model).rates(model)
    assert np.allclose(rates, rates.T) and np.ptp(rates) > 0
    assert r0_of(model) == pytest.approx(r0_of(BASE), rel=1e-4) and model["curves.infectiousness"] == 1
    assert not any(text[0].isdigit() for text in model.mixing.formulas)


def test_dividing_by_n_keeps_the_parameters_and_a_name_in_use_is_left_alone():
    named = BASE.replace({"curves.recovery": "10*beta1", "parameters.beta1": 0.1})
    divided = with_form(named, SCHOOL)
    plain = with_form(divided, WantedForm(WAIFW, AGES))
    assert plain.mixing.entries == divided.mixing.entries and plain["parameters.beta1"] == 0.1
    assert np.allclose(plain.mixing.array * PairGrid(plain).size, divided.mixing.array, rtol=1e-4)


def test_a_large_matrix_becomes_the_smooth_kernel_that_it_came_from():
    smooth = with_form(BASE, WantedForm(KERNEL, pattern=FAMILIES))
    matrix = with_form(smooth, WantedForm(CONTACTS, tuple(np.arange(0.0, 100, 4).tolist())))
    assert share_moved(smooth, with_form(matrix, WantedForm(KERNEL))) < 0.02


def test_without_an_r0_the_mean_force_is_kept_and_that_is_said():
    immune = BASE.replace({"curves.susceptibility": "a > 50", "curves.infectiousness": "1e-4*(a < 20)"})
    changed = with_form(immune, WantedForm(FREQUENCY))
    assert changed.peak("curves.infectiousness") == pytest.approx(1e-4 * PairGrid(immune).size, rel=1e-5)
    assert "mean force" in what_is_kept(immune, changed, is_rescaled=True)


@pytest.mark.parametrize("wanted", [SEPARABLE[1], GENERAL[1], SCHOOL, WantedForm(KERNEL, pattern=FAMILIES)])
def test_each_form_goes_through_the_other_edits(wanted):
    model = with_form(BASE, wanted)
    in_kenya = epigui.with_country(model, "Kenya")
    assert 0.3 < r0_of(in_kenya) / r0_of(model) < 3
    assert converted(converted(model, "custom"), "sirs").mixing == model.mixing
    imported = with_mixing(model, ContactMatrix(AGES, UNEVEN.mixing.contacts))
    forces = [PairGrid(each).transmission(each).sum() for each in (model, imported)]
    assert imported.contact_matrix and forces[0] == pytest.approx(forces[1], rel=0.01)
    assert "who infects whom" in changes(BASE, model)
    lines = equations(Scenario(model), Options()).equations
    assert any("N(t)" in line for line in lines) == model.is_frequency_dependent


def test_a_pin_names_the_parameter_that_differs():
    model = with_form(BASE, SCHOOL)
    assert changes(model, model.replace({"parameters.beta2": 1.0})) == "Changed since: beta2."


def test_those_beyond_the_oldest_age_count_in_an_open_last_group():
    model = UNEVEN.replace({"population.max_age": 40, "population.open_ended": True, "curves.mortality": 0.02})
    grid = PairGrid(model)
    assert grid.shares[grid.ages > 20].sum() == pytest.approx(np.exp(-0.02 * 20), rel=1e-3)
    assert r0_of(with_form(model, GENERAL[1])) == pytest.approx(r0_of(model), rel=1e-4)


def test_an_open_group_keeps_its_own_row_and_column_in_another_form():
    ages = (0.0, 5.0, 40.0)
    opened = {"population.max_age": 40, "population.open_ended": True, "curves.mortality": 0.02}
    model = BASE.replace(
        {**opened, "mixing": ContactMatrix(ages, UNEVEN.mixing.contacts), "curves.infectiousness": 3e-4}
    )
    expected = epigui.analyze(model).equilibria[-1].open_group["I"]
    for wanted in (WantedForm(WAIFW, ages), WantedForm(KERNEL, is_divided=True)):
        assert epigui.analyze(with_form(model, wanted)).equilibria[-1].open_group["I"] == pytest.approx(
            expected, rel=1e-3
        )
    assert with_form(model, WantedForm(WAIFW, (0.0, 40.0))).mixing.array.all()
    below, within = with_form(model, WantedForm(FREQUENCY)).curve("curves.susceptibility")(np.array([39.0, 40.0]))
    assert within / below == pytest.approx(sum(model.mixing.contacts[2]) / sum(model.mixing.contacts[1]), rel=1e-3)
