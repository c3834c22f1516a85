import numpy as np
import pytest
from scipy.optimize import brentq

import epigui
from tests.cases import case, changed, plain


def test_the_attack_rates_that_finalsize_publishes():
    outbreak = epigui.analyze(case("outbreak-final-size")).outbreak
    assert outbreak.is_over
    assert outbreak.attack_rates == pytest.approx([0.32850, 0.10532, 0.06995], abs=5e-6)


def test_kermack_and_mckendricks_outbreak():
    model = plain("sirs", mode="closed", recovery=50, infectiousness=2.5, I=1e-9, years=1, tolerance=1e-5)
    analysis = epigui.analyze(model)
    outbreak = analysis.outbreak
    assert analysis.thresholds["R0"] == pytest.approx(2.5)
    assert outbreak.growth_rate == pytest.approx(75)
    assert outbreak.final_size == pytest.approx(brentq(lambda z: 1 - np.exp(-2.5 * z) - z, 0.1, 1), rel=1e-5)
    assert outbreak.peak == pytest.approx(1 - (1 + np.log(2.5)) / 2.5, rel=1e-5)
    assert "doubles every 3.4 days" in analysis.verdict
    assert "89.3% are infected" in analysis.verdict
    assert "not over" in epigui.analyze(changed(model, years=0.3)).verdict
    assert "fades from the start" in epigui.analyze(changed(model, R=0.7)).verdict
    assert epigui.analyze(changed(model, recovery=0)).thresholds["R0"] is None
    assert epigui.sensitivity(model).elasticities["curves.recovery"] == pytest.approx(-1, rel=1e-4)


def test_a_campaign_in_a_closed_population_reaches_exactly_its_ages():
    campaign = {"year": 0.1, "from": "S", "to": "R", "share": 0.5, "ages": [3.3, 7.1]}
    model = plain("sirs", mode="closed", births=100, years=1).replace({"campaigns": [campaign]})
    assert epigui.outcomes(model, [0, 5]).totals["doses"] == pytest.approx([85, 105])
    assert epigui.simulate(model, [1]).totals["R"] == pytest.approx([190])


def test_the_layers_elasticities_add_up_to_one():
    elasticities = epigui.sensitivity(case("outbreak-schools")).elasticities
    of_layers = [elasticity for key, elasticity in elasticities.items() if key.startswith("mixing.")]
    assert sum(of_layers) == pytest.approx(1, rel=1e-6)
