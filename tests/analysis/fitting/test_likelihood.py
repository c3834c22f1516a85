import numpy as np
import pytest
from scipy import stats

from epigui.analysis.fitting.likelihood import misfit
from epigui.analysis.fitting.observations import DataSet


@pytest.mark.parametrize("share", [0.1, 0.5, 0.9])
def test_the_scatter_of_a_survey_has_a_mean_of_one_and_the_variance_that_it_claims(share):
    tested = 12
    positives = np.arange(tested + 1)
    surveys = [DataSet("serology", ((1, positive, tested),)) for positive in positives]
    scatters, claimed = np.transpose([misfit(survey, np.array([share])).scatter() for survey in surveys])
    chances = stats.binom.pmf(positives, tested, share)
    assert chances @ scatters == pytest.approx(1)
    assert claimed == pytest.approx(chances @ (scatters - 1) ** 2)
