"""Who tests positive in a survey that is imported in the window: all but the susceptible.

A file's default is all but the naive, so the choice is written out wherever the two differ.
"""

from dataclasses import replace

from epigui.analysis.fitting.observations import DataSet
from epigui.model.changing.susceptible import susceptible_of
from epigui.model.model import Model


def with_usual_positives(data: DataSet, model: Model) -> DataSet:
    if data.kind != "serology":
        return data
    unstated = replace(data, compartments=())
    usual = _usual_positives(model)
    return unstated if unstated.counted_in(model) == usual else replace(data, compartments=usual)


def following_the_model(data: tuple[DataSet, ...], before: Model, after: Model) -> tuple[DataSet, ...]:
    """A survey that had the usual ticks keeps the usual ones, as the compartments and flows change."""
    if not data or before.structure == after.structure:
        return data
    usual = set(_usual_positives(before))
    return tuple(
        with_usual_positives(data_set, after) if set(data_set.counted_in(before)) == usual else data_set
        for data_set in data
    )


def _usual_positives(model: Model) -> tuple[str, ...]:
    susceptible = susceptible_of(model)
    return tuple(name for name in model.structure.names if name not in susceptible)
