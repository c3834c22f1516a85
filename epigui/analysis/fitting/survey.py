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
    return tuple(
        zip(
            reading.ages.tolist(),
            np.round(reading.values * reading.tested).tolist(),
            reading.tested.tolist(),
            strict=True,
        )
    )


def binomial_intervals(survey: Survey) -> tuple[Array, Array]:
    """Clopper and Pearson's exact 95% limits."""
    from scipy.special import betaincinv

    _, positive, tested = np.array(survey).T
    low = np.where(positive > 0, betaincinv(np.maximum(positive, 1), tested - positive + 1, 0.025), 0.0)
    return low, np.where(positive < tested, betaincinv(positive + 1, np.maximum(tested - positive, 1), 0.975), 1.0)
