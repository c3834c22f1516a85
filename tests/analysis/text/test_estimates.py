import numpy as np
import pytest

import epigui
from epigui.analysis.text.fit_sentences import estimate_rows
from epigui.support.numbers import brief
from tests.cases import plain


@pytest.fixture
def survey(tmp_path):
    (tmp_path / "survey.txt").write_text("Age Pos Neg\n10 50 50\n20 75 25\n")
    return epigui.read_table(tmp_path / "survey.txt", "serology")


@pytest.mark.parametrize(("curve", "unit", "per_year"), [(0.5, "per year", 1), ("0.04/month", "per month", 12)])
def test_a_fitted_constant_is_shown_as_its_value_and_kept_as_a_factor(survey, curve, unit, per_year):
    model = plain("sirs", recovery=curve, I=0.01, years=10)
    fit = epigui.calibrate(model, survey, "recovery")
    before, after = (each.curve("curves.recovery")(np.zeros(1))[0] / per_year for each in (model, fit.model))
    low, high = fit.intervals["recovery"]
    assert fit.estimates["recovery"] == pytest.approx(after / before, rel=1e-5)
    interval = f"{brief(low * before)} to {brief(high * before)} {unit}"
    assert estimate_rows(fit)[-1] == ("Recovery γ", f"{brief(after)} {unit}", interval)
    assert f"recovery = {brief(after, 4)} {unit}" in repr(fit)


def test_a_curve_by_age_is_still_a_factor(survey):
    fit = epigui.calibrate(plain("sirs", recovery="0.5 + a/1000", I=0.01, years=10), survey, "recovery")
    assert estimate_rows(fit)[-1][:2] == ("Factor on recovery γ", brief(fit.estimates["recovery"]))
    assert "recovery ×" in repr(fit)


def test_a_fitted_parameter_keeps_its_unit(survey):
    model = plain("sirs", recovery=0.5, I=0.01, years=10)
    fit = epigui.calibrate(model.replace({"curves.recovery": "1/ill", "parameters.ill": "24 months"}), survey, "ill")
    assert estimate_rows(fit)[-1][1] == f"{brief(12 * fit.estimates['ill'])} months"
