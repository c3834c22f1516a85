import numpy as np
import pytest

import epigui
from epigui.analysis.edits.contacts import balanced, imbalance
from epigui.analysis.edits.kinds import r0_of
from epigui.analysis.edits.painting import Painting, as_paintable

AGES = [0, 5, 20, 60]
BASE = epigui.example("sirs")


def random_coats(rng):
    return rng.uniform(0.1, 2, (4, 4)) * (rng.random((4, 4)) < 0.4)


def with_layers(rng):
    home, school = rng.uniform(0, 3, (2, 4, 4))
    home[0, 1] = home[1, 0] = school[0, 1] = school[1, 0] = 0
    model = BASE.replace({"mixing": {"ages": AGES, "layers": {"home": home.tolist(), "school": school.tolist()}}})
    return model.replace({"mixing": balanced(model)})


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("coat", [0.7, -0.7])
def test_only_what_is_painted_changes_and_by_its_coats(seed, coat):
    rng = np.random.default_rng(seed)
    model = with_layers(rng)
    coats = random_coats(rng)
    coats[0, 1] = 1
    old = dict(model.mixing.layers)
    new = dict(Painting(model, "school", coat, is_mirrored=False).after(coats).mixing.layers)
    assert new["home"] == old["home"]
    np.testing.assert_allclose(new["school"], np.maximum(old["school"] + coat * coats, 0), rtol=1e-3)
    assert np.array_equal(np.array(new["school"])[coats == 0], np.array(old["school"])[coats == 0])
    total = Painting(model, "", coat, is_mirrored=False).after(coats).mixing.array
    np.testing.assert_allclose(total, np.maximum(model.mixing.array + coat * coats, 0), rtol=1e-3)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("coat", [0.7, -0.7])
def test_a_mirrored_stroke_keeps_contacts_reciprocal_and_rates_symmetric(seed, coat):
    rng = np.random.default_rng(seed)
    model = with_layers(rng)
    coats = random_coats(rng)
    painted = Painting(model, "", coat, is_mirrored=True).after(coats)
    assert painted != model and imbalance(painted)[0] < 5e-4
    half = rng.uniform(0, 1, (4, 4)).round(3)
    model = BASE.replace({"mixing": {"ages": AGES, "waifw": (half + half.T).tolist()}})
    rates = Painting(model, "", coat, is_mirrored=True).after(coats).mixing.array
    assert np.array_equal(rates, rates.T)
    np.testing.assert_allclose(rates, np.maximum(half + half.T + coat * np.maximum(coats, coats.T), 0), rtol=1e-3)


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"curves.susceptibility": "exp(-a/20)", "curves.infectiousness": "beta", "parameters.beta": 0.002},
        {"mixing": {"frequency_dependent": True}, "curves.infectiousness": "3 + (5 < a < 18)"},
        {"mixing": {"kernel": "exp(-((a - b)/spread)^2) + (a < 7)"}, "parameters.spread": 3},
        {"mixing": {"ages": [0, 9], "waifw": [["x/3", 0], [1, "x"]], "frequency_dependent": True}, "parameters.x": 2},
        {"mixing": {"kernel": "1 + a"}, "population.mode": "closed"},
    ],
)
def test_a_formula_becomes_a_small_matrix_of_numbers_with_the_same_r0(changes):
    model = BASE.replace(changes)
    matrix = as_paintable(model)
    assert len(matrix.mixing.ages) <= 24 and not matrix.mixing.formulas
    assert matrix.is_frequency_dependent == model.is_frequency_dependent
    assert r0_of(matrix) == pytest.approx(r0_of(model), rel=5e-4)
    assert ("parameters.beta" in matrix.values) == ("parameters.beta" in changes)
    assert as_paintable(matrix) is matrix
