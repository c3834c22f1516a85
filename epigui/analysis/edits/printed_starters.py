"""New models as textbooks print them: βSI/N, rates that are the same at every age, and births that balance deaths."""

from collections.abc import Mapping
from dataclasses import dataclass

from epigui.analysis.edits.starters import (
    MOST_PEOPLE,
    STAYS,
    USUAL_POPULATION,
    Starter,
    layout_of,
    require_within,
    rounded_up,
    structure_of,
    with_protected_infants,
    with_start,
)
from epigui.analysis.engine.solving import summarize
from epigui.model.head_count import FERTILITY, MORTALITY
from epigui.model.model import Model, build
from epigui.model.programme.clock import UNIT
from epigui.model.structure.mixing import MIXING, FrequencyDependence
from epigui.model.structure.published import BIRTHS, MAX_AGE, OPEN_ENDED, SEASON, SIZE, TOLERANCE, YEARS
from epigui.model.structure.schema import INFECTIOUSNESS
from epigui.model.values import MODE
from epigui.model.with_units import RATE, Unit, WithUnit, read_with_unit, typed_value
from epigui.support.errors import InputError, naming
from epigui.support.numbers import brief, rounded
from epigui.support.units import DAYS_PER_YEAR


@dataclass(frozen=True, eq=False)
class PrintedRate:
    name: str
    label: str
    usual: Mapping[str, str]
    """As it would be typed, by unit of time."""
    source: str = ""
    """The compartment that it empties, if it is the rate of a flow."""
    lowest: float = 0.001
    """Per year."""
    highest: float = 24 * DAYS_PER_YEAR


_TRANSMISSION = PrintedRate("beta", "Transmission β", {"year": "150", "day": "0.4"}, highest=1e6)
_DEATH = PrintedRate("mu", "Death rate μ", {"year": "0.02", "day": "0.02/365"}, highest=100)
RATES = (
    _TRANSMISSION,
    PrintedRate("delta", "Infants' waning δ", {"year": "2", "day": "1/180"}, source="M"),
    PrintedRate("sigma", "Onset σ", {"year": "365/3", "day": "1/3"}, source="E"),
    PrintedRate("gamma", "Recovery γ", {"year": "365/7", "day": "1/7"}, source="I"),
    PrintedRate("omega", "Waning ω", {"year": "0.5", "day": "1/730"}, source="R"),
    _DEATH,
)
_LIVES_WITH_AGES = 1.6
"""The oldest age, in mean lives. It changes no total, since the last group is open."""
_OLDEST = 100
_YEARS_WITH_SEASONS = 40
"""Enough for the waves of the start to fade, and the seasons' own cycle to show."""


def rates_of(starter: Starter, is_outbreak: bool) -> list[PrintedRate]:
    of_flows = [rate for rate in RATES if rate.source and STAYS[rate.source] in starter.stays]
    deaths = [] if is_outbreak else [_DEATH]
    return [_TRANSMISSION, *of_flows, *deaths]


def printed_model(
    starter: Starter,
    typed: Mapping[str, str],
    per: str = "year",
    swing: float = 0.0,
    population: float = USUAL_POPULATION,
    is_outbreak: bool = False,
) -> Model:
    """`typed` has the rates by name, per year or per day. Any that is left out takes its usual value."""
    rates = {rate: _read(rate, typed.get(rate.name, rate.usual[per]), per) for rate in rates_of(starter, is_outbreak)}
    require_within(SEASON.label, swing, 0, 1)
    require_within("Population", population, 1, MOST_PEOPLE)
    of_flows = [rate for rate in rates if rate.source]
    values: dict[str, object] = {
        **{f"parameters.{rate.name}": rates[rate].text for rate in of_flows},
        **layout_of(starter),
        **({MODE: "closed", SIZE.key: population} if is_outbreak else _in_balance(rates[_DEATH], population)),
        "curves.susceptibility": 1,
        INFECTIOUSNESS: _as_curve(rates[_TRANSMISSION]),
        MIXING: FrequencyDependence(),
        YEARS.key: 1,
        TOLERANCE.key: 0.01,
    }
    model = build(structure_of(starter, {rate.source: rate.name for rate in of_flows}), values)
    stays = {STAYS[rate.source].parameter: 1 / rates[rate] for rate in of_flows}
    model = with_start(model, stays, summarize(model).threshold("R0") or 0.0, population)
    if "M" in starter.name:
        model = with_protected_infants(model, "delta*a")
    return _with_seasons(model, swing) if swing else model


def _read(rate: PrintedRate, text: str, per: str) -> WithUnit:
    unit = Unit(per, RATE)
    with naming(rate.label):
        value = read_with_unit(str(typed_value(text, unit)))
        assert isinstance(value, WithUnit)
        if not rate.lowest <= value <= rate.highest:
            lowest = brief(unit.shown(rate.lowest))
            highest = brief(unit.shown(rate.highest))
            way_out = " For no deaths, choose One outbreak." if rate is _DEATH and not value else ""
            raise InputError(f"give a rate from {lowest} to {highest} {unit.label}.{way_out}")
    return value


def _as_curve(rate: WithUnit) -> float | str:
    """It keeps any unit but the year, which needs no saying."""
    return float(rate) if rate.unit.name == "year" else rate.text


def _in_balance(death_rate: WithUnit, population: float) -> dict[str, object]:
    return {
        MORTALITY: _as_curve(death_rate),
        FERTILITY: _as_curve(death_rate),
        BIRTHS.key: rounded(death_rate * population, 12),
        MAX_AGE.key: min(rounded_up(_LIVES_WITH_AGES / death_rate), _OLDEST),
        OPEN_ENDED: True,
    }


def _with_seasons(model: Model, swing: float) -> Model:
    years = max(model.years, _YEARS_WITH_SEASONS)
    return model.replace({SEASON.key: swing, YEARS.key: years, UNIT: "years"})
