"""A serosurvey as plain numbers."""

import numpy as np

from epigui.support.arrays import Array
from epigui.support.errors import InputError
from epigui.tables.reading import Reading

Survey = tuple[tuple[float, float, float], ...]
"""Age, number positive and number tested."""


def survey_of(reading: Reading) -> Survey:
    if not isinstance(reading, Reading) or reading.tested is None:
        raise InputError('A fit needs a table read as serology, as by epigui.read_table(path, "serology").')
    positive = np.round(reading.values * reading.tested)
    return tuple(zip(reading.ages.tolist(), positive.tolist(), reading.tested.tolist(), strict=True))


def binomial_intervals(survey: Survey) -> tuple[Array, Array]:
    """Clopper and Pearson's exact 95% limits."""
    from scipy.special import betaincinv

    _, positive, tested = np.array(survey).T
    negative = tested - positive
    low = np.where(positive > 0, betaincinv(np.maximum(positive, 1), negative + 1, 0.025), 0.0)
    high = np.where(negative > 0, betaincinv(positive + 1, np.maximum(negative, 1), 0.975), 1.0)
    return low, high
