"""Opens or closes the last age group, and keeps what depends on it right."""

from dataclasses import replace

import numpy as np

from epigui.analysis.age.mesh import OpenMesh, mesh_for, model_mesh
from epigui.analysis.age.system import AgeSystem
from epigui.model.curves.curve import Points
from epigui.model.curves.editing import points
from epigui.model.model import Model
from epigui.model.programme.campaigns import CAMPAIGNS, Campaign
from epigui.model.structure.published import OPEN_ENDED, PAST_EVERY_AGE, START
from epigui.support.numbers import rounded

_INSTANT = 1e-6
"""In years of age. It holds next to nobody."""


def with_open_group(model: Model, is_open: bool) -> Model:
    """A campaign that went up to the oldest age goes on to reach the open group."""
    edits: dict[str, object] = {OPEN_ENDED: is_open}
    if is_open and model.campaigns:
        edits[CAMPAIGNS] = [_reaching_past(model.max_age, campaign) for campaign in model.campaigns]
    return with_oldest_gathered(model.replace(edits))


def _reaching_past(max_age: float, campaign: Campaign) -> Campaign:
    ranges = [(youngest, PAST_EVERY_AGE if oldest == max_age else oldest) for youngest, oldest in campaign.ranges]
    return replace(campaign, ranges=tuple(ranges))


def with_oldest_gathered(model: Model) -> Model:
    """Those whom a table of the starting population has past the oldest age start in the open group.

    That group starts with the curve's value at the oldest age times its mean stay, so only that one value is set. The
    rest of the table is kept, and serves again if the oldest age moves.
    """
    start = model.values.get(START.key)
    if not isinstance(start, Points) or start.values[-1] or start.interpolation == "smooth":
        return model
    table = _ungathered(start)
    if model.is_open_ended and table.ages[-1] > model.max_age:
        table = _gathered(table, model)
    return model if table == start else model.replace({START.key: table})


def _gathered(table: Points, model: Model) -> Points:
    oldest = model.max_age
    whole = mesh_for(table, table.ages[-1]).including(np.array([oldest]))
    people = np.sum(whole.values(table) * whole.weights, where=whole.mean_ages > oldest)
    mesh = AgeSystem(model, model_mesh(model)).mesh
    assert isinstance(mesh, OpenMesh)
    beside = [oldest, oldest + _INSTANT] if table.interpolation == "step" else oldest + _INSTANT * np.arange(-1, 2)
    ages = np.union1d(table.ages, beside)
    values = np.where(ages == oldest, rounded(people / mesh.stay, 8), table(ages))
    return points(ages, values, table.interpolation)


def _ungathered(start: Points) -> Points:
    """Without the value that `_gathered` set."""
    ages = np.array(start.ages)
    is_set = np.append(np.isclose(np.diff(ages), _INSTANT, rtol=1e-3, atol=0), False)
    if not is_set.any():
        return start
    ages = np.where(np.roll(is_set, 1), np.roll(ages, 1), ages)
    return points(ages[~is_set], start(np.array(start.ages)[~is_set]), start.interpolation)
