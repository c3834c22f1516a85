"""Who infects whom: the forms that `[mixing]` can take. A model with none of them has proportionate mixing."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal, TypeVar

from epigui.model.curves import formula
from epigui.model.curves.curve import as_number
from epigui.model.quantity import Quantity
from epigui.model.structure.contact_matrix import ContactMatrix
from epigui.model.structure.own import Use
from epigui.model.structure.pair_rates import INFECTIVE, PERSON, Entry, MixingKernel, WaifwMatrix, check_kernel
from epigui.model.structure.published import SHARED_CURVES
from epigui.support.errors import InputError, naming, only_known, quoted

MIXING = "mixing"
_FREQUENCY = "frequency_dependent"
_RATES = ("contacts", "layers", "waifw", "kernel")
"""The keys that give the rates, of which there can be one."""
_Entry = TypeVar("_Entry")


@dataclass(frozen=True)
class FrequencyDependence:
    """Proportionate mixing with the force divided by the number of living people, as in βI/N."""

    def to_data(self) -> dict[str, Any]:
        return {_FREQUENCY: True}


Mixing = FrequencyDependence | ContactMatrix | WaifwMatrix | MixingKernel
Divisor = Literal["nobody", "everyone", "group"]
"""The living people by whose number an infective's part of the force is divided."""


def divisor_of(mixing: Mixing | None) -> Divisor:
    if isinstance(mixing, ContactMatrix):
        return "group"
    if isinstance(mixing, FrequencyDependence) or (mixing and mixing.frequency_dependent):
        return "everyone"
    return "nobody"


def infectiousness_under(mixing: Mixing) -> Quantity:
    """The curve k₂, whose unit and meaning depend on the form."""
    usual = SHARED_CURVES[-1]
    if isinstance(mixing, ContactMatrix):
        return replace(
            usual, unit="per contact", help="The chance that a contact with an infective of each age infects."
        )
    if isinstance(mixing, FrequencyDependence):
        return replace(usual, help="The β of βI/N, for an infective of each age.")
    return replace(usual, unit="", help="A factor on the rates of who infects whom, for an infective of each age.")


def mixing_uses(mixing: Mixing | None) -> Iterator[Use]:
    if isinstance(mixing, MixingKernel):
        yield Use(f"{MIXING}.kernel", mixing.text, by_age=False, own_ages=(PERSON, INFECTIVE))
    elif isinstance(mixing, WaifwMatrix):
        yield from (Use(f"{MIXING}.waifw", text, by_age=False) for text in sorted(mixing.formulas))


def check_mixing(mixing: Mixing | None, max_age: float) -> None:
    """Once its parameters are bound."""
    with naming(MIXING):
        if isinstance(mixing, MixingKernel):
            check_kernel(mixing, max_age)
        elif isinstance(mixing, WaifwMatrix):
            mixing.check()


def as_mixing(value: object) -> Mixing | None:
    if value is None or isinstance(value, Mixing):
        return value
    if not isinstance(value, Mapping):
        raise InputError(f"a section is needed, with {_FREQUENCY}, contacts, waifw or a kernel.")
    only_known("the key", value, ("ages", *_RATES, _FREQUENCY))
    is_divided = value.get(_FREQUENCY, False)
    if not isinstance(is_divided, bool):
        raise InputError(f"{_FREQUENCY} is true or false, not {quoted(is_divided)}.")
    key = _key_of_the_rates(value)
    if key == "kernel":
        with naming(key):
            return MixingKernel(_as_kernel(value[key]), frequency_dependent=is_divided)
    if key == "waifw":
        return WaifwMatrix(_ages(value), _rows(value[key], key, _as_entry), frequency_dependent=is_divided)
    if not key:
        return FrequencyDependence() if is_divided else None
    if _FREQUENCY in value and not is_divided:
        raise InputError(f"contacts are always frequency dependent. Leave {_FREQUENCY} out, or use waifw.")
    return _as_contact_matrix(value)


def _key_of_the_rates(section: Mapping[str, object]) -> str:
    """Empty if mixing is proportionate."""
    keys = [key for key in _RATES if key in section]
    if keys[:2] == ["contacts", "layers"] or not isinstance(section.get("layers", {}), Mapping):
        raise InputError("layers is a table of named matrices, and stands in place of contacts.")
    if len(keys) > 1:
        raise InputError(f"{keys[0]} and {keys[1]} both say who infects whom. Keep one of them.")
    if keys == ["kernel"] and "ages" in section:
        raise InputError("a kernel is a formula in a and b, and has no age groups. Leave ages out.")
    if not keys and ("ages" in section or not section):
        raise InputError(f"it needs ages with contacts or waifw, a kernel, or {_FREQUENCY} = true.")
    return keys[0] if keys else ""


def _as_contact_matrix(section: Mapping[str, Any]) -> ContactMatrix:
    if "layers" not in section:
        return ContactMatrix(_ages(section), _rows(section["contacts"], "contacts", as_number))
    layers = {name: _rows(rows, f"the layer {name}", as_number) for name, rows in section["layers"].items()}
    return ContactMatrix.of_layers(_ages(section), layers)


def _ages(section: Mapping[str, object]) -> tuple[float, ...]:
    ages = section.get("ages")
    if not isinstance(ages, list | tuple):
        raise InputError("ages must be a list of numbers, which say where each group starts.")
    with naming("ages"):
        return tuple(map(as_number, ages))


def _rows(rows: object, what: str, read: Callable[[object], _Entry]) -> tuple[tuple[_Entry, ...], ...]:
    if not isinstance(rows, list | tuple) or not all(isinstance(row, list | tuple) for row in rows):
        raise InputError(f"{what} must be a list of rows, each a list of numbers.")
    read_rows = []
    for number, row in enumerate(rows, 1):
        with naming(f"row {number} of {what}"):
            read_rows.append(tuple(map(read, row)))
    return tuple(read_rows)


def _as_entry(value: object) -> Entry:
    if not isinstance(value, str):
        return as_number(value)
    formula.parse(value)
    return value


def _as_kernel(value: object) -> str:
    entry = _as_entry(value)
    return entry if isinstance(entry, str) else repr(entry)
