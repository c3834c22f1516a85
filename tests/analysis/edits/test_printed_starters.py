import pytest

import epigui
from epigui.analysis.edits.contacts import population_size
from epigui.analysis.edits.printed_starters import printed_model
from epigui.analysis.edits.starters import STARTERS
from epigui.analysis.engine.solving import summarize
from epigui.model.file.model_file import from_text, to_text


@pytest.mark.parametrize("name", STARTERS)
@pytest.mark.parametrize(("beta", "mu", "population"), [(0.5, 1e-4, 1), (0.1, 0.01, 5e7), (0.5, 0, 1)])
def test_r0_is_the_textbooks_formula(name, beta, mu, population):
    typed = {"beta": str(beta), "sigma": "4 days", "gamma": "1/5", "mu": str(mu)}
    model = printed_model(STARTERS[name], typed, "day", population=population, is_outbreak=not mu)
    survives_latency = 0.25 / (0.25 + mu) if "E" in name else 1
    assert summarize(model).threshold("R0") == pytest.approx(survives_latency * beta / (0.2 + mu), rel=1e-6)
    assert population_size(model) == pytest.approx(population, rel=1e-6)
    assert model.peak("initial.I") < 0.01
    assert from_text(to_text(model)) == model


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"typed": {"sigma": "soon"}}, "^Onset σ: "),
        ({"typed": {"beta": "-1"}}, "^Transmission β: "),
        ({"typed": {"mu": "0"}}, "^Death rate μ: .*One outbreak"),
        ({"typed": {}, "swing": 2}, "^Seasonal swing: "),
    ],
)
def test_a_bad_number_is_named(given, message):
    with pytest.raises(epigui.InputError, match=message):
        printed_model(STARTERS["SEIR"], **given)
