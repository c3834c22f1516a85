"""Multiplies a WAIFW matrix or a kernel, through its parameters where they allow it."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from epigui.model.curves.curve import Formula
from epigui.model.model import Model
from epigui.model.structure.mixing import MIXING
from epigui.model.structure.pair_rates import Entry, MixingKernel, WaifwMatrix
from epigui.model.with_units import RATE
from epigui.support.arrays import Array
from epigui.support.errors import InputError
from epigui.support.numbers import exact, looks_like_number, parse_number, rounded

DIGITS = 6
_PROBES = 41
PairRates = WaifwMatrix | MixingKernel


def with_pair_rates_scaled(model: Model, factor: float) -> Model:
    mixing = model.mixing
    assert isinstance(mixing, PairRates)
    if factor == 1:
        return model
    for names in _candidates(model, mixing):
        if _carry_the_level(model, mixing, names):
            keys = [f"parameters.{name}" for name in names]
            values = {key: _scaled_parameter(model, key, factor) for key in keys}
            return model.replace({**values, MIXING: _scaled(mixing, factor, with_formulas=False)})
    return model.replace({MIXING: _scaled(mixing, factor, with_formulas=True)})


def names_used_elsewhere(model: Model) -> set[str]:
    """The curves and parameters that the model would keep without its mixing."""
    return set(model.replace({MIXING: None}).structure.keys)


def _candidates(model: Model, mixing: PairRates) -> Iterator[list[str]]:
    """Sets of parameters that might together be a factor on every formula."""
    elsewhere = names_used_elsewhere(model)
    own = [name for name, _ in mixing.bindings if name not in elsewhere]
    yield [name for name in own if (unit := model.units[name]) and unit.power == RATE]
    yield own
    yield from ([name] for name in own)


def _carry_the_level(model: Model, mixing: PairRates, names: list[str]) -> bool:
    bindings = tuple((name, 2 * value if name in names else value) for name, value in mixing.bindings)
    doubled = replace(_scaled(mixing, 2.0, with_formulas=False), bindings=bindings)
    try:
        return np.allclose(_sampled(doubled, model), 2 * _sampled(mixing, model), rtol=10.0 ** (1 - DIGITS), atol=0)
    except InputError:
        return False


def _sampled(mixing: PairRates, model: Model) -> Array:
    if isinstance(mixing, WaifwMatrix):
        return mixing.array
    ages = np.linspace(0, model.max_age, _PROBES)
    return mixing(ages[:, None], ages)


def _scaled_parameter(model: Model, key: str, factor: float) -> float:
    """Rounded in the unit in which it is shown."""
    value = factor * model.number(key)
    unit = model.unit_of(key)
    return unit.stored(rounded(unit.shown(value), DIGITS)) if unit else rounded(value, DIGITS)


def _scaled(mixing: PairRates, factor: float, with_formulas: bool) -> PairRates:
    def scaled_text(text: str) -> str:
        return Formula(text).scaled(rounded(factor, DIGITS)).text if with_formulas else text

    def scaled_entry(entry: Entry) -> Entry:
        return scaled_text(entry) if isinstance(entry, str) else rounded(factor * entry, DIGITS)

    if isinstance(mixing, MixingKernel):
        entry = scaled_entry(parse_number(mixing.text) if looks_like_number(mixing.text) else mixing.text)
        return replace(mixing, text=entry if isinstance(entry, str) else exact(entry))
    return replace(mixing, entries=tuple(tuple(map(scaled_entry, row)) for row in mixing.entries))
