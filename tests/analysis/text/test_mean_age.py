import pytest

from epigui import example
from epigui.analysis.steady.summary import refined
from epigui.analysis.text.comparison_sentences import differences
from epigui.analysis.text.wording import mean_age_label
from tests.cases import plain

ONCE = "Mean age at infection"
AGAIN = "Mean age at (re)infection"


@pytest.mark.parametrize(
    ("model", "label"),
    [
        (plain("sis", recovery=1), AGAIN),
        (plain("sis", recovery=0), ONCE),
        (plain("sirs", recovery=1), ONCE),
        (plain("sirs", recovery=1, waning=0.1), AGAIN),
        (plain("sirs", recovery=1, immune_susceptibility=0.1), AGAIN),
        (plain("sir-external", recovery=1, external_force=0.1), ONCE),
        (example("measles"), ONCE),
    ],
)
def test_the_mean_age_says_when_it_counts_reinfections(model, label):
    assert mean_age_label(model) == label


def test_a_pin_without_reinfections_is_compared_in_one_row():
    models = [plain("sirs", recovery=1, infectiousness=0.1, waning=rate) for rate in (0, 0.1)]
    once, again = (refined(model, (), may_preview=False) for model in models)
    rows = dict(differences(once, again))
    assert ONCE not in rows and "none" not in rows[AGAIN]
