"""The two lines under the editor's curve: what it implies, and what it is."""

from epigui.analysis.text.implications import implication
from epigui.model.curves.curve import OverYears
from epigui.model.head_count import FERTILITY
from epigui.model.model import Model
from epigui.model.quantity import Quantity
from epigui.support.errors import InputError
from epigui.ui.editors.subjects import is_in_time, timeline_of

_IN_TIME = "To paste yearly values from a spreadsheet, open Table."


def meaning_of(model: Model, key: str, unit: str, year: float) -> str:
    """A curve over the years is taken in this one."""
    if is_in_time(key):
        return _IN_TIME if timeline_of(model, key).repeat else f"{_IN_TIME} The last value holds from then on."
    if isinstance(model.values[key], OverYears):
        model = model.as_listed_for(year)
    try:
        return implication(model, key, unit)
    except InputError:  # the results panel gives the reason
        return ""


def help_for(model: Model, quantity: Quantity) -> str:
    if not isinstance(model.values.get(quantity.key), OverYears):
        return f"{quantity.help} Scroll to zoom."
    if quantity.key == FERTILITY and model.is_projected:
        return f"{quantity.help} Here it only shares the births among mothers."
    return f"{quantity.help} The faint lines are its other years."
