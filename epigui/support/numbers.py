"""Numbers as people type and read them, whatever the locale."""

import math
import re
from collections.abc import Callable

from epigui.support.errors import InputError, quoted
from epigui.support.units import IN_YEARS

_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?", re.ASCII | re.IGNORECASE)
_MAYBE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
Parser = Callable[[str], float]


def parse_number(text: str) -> float:
    """Reads 1e-5, 0.001 and 0,001. Refuses 1,000, which two conventions read differently."""
    cleaned = text.strip().replace("−", "-")
    if _MAYBE_THOUSANDS.fullmatch(cleaned):
        whole = cleaned.replace(",", "")
        decimal = cleaned.replace(",", ".")
        raise InputError(f"{quoted(text)} could be {whole} or {decimal}. Type the one you mean.")
    if cleaned.endswith("%") and looks_like_number(cleaned[:-1]):
        raise InputError(f"{quoted(text)} is a percentage, but this is not a share. Type a number without the %.")
    if len(cleaned) > 400 or not _NUMBER.fullmatch(cleaned):
        raise InputError(f"{quoted(text)} is not a number. Write it like 0.001 or 1e-3.")
    value = float(cleaned.replace(",", "."))
    if not math.isfinite(value):
        raise InputError(f"{quoted(text)} is too large.")
    return value


def parse_share(text: str) -> float:
    """As `parse_number`, but 60% is 0.6. It is for shares, chances and factors."""
    number, sign, rest = text.strip().rpartition("%")
    if sign and not rest and looks_like_number(number):
        return rounded(parse_number(number) / 100, 15)
    return parse_number(text)


def parse_percentage(text: str) -> float:
    """A share that is typed where shares are shown in percent. 60 can only be 60%, but 0.6 has two readings."""
    if not looks_like_number(text):
        return parse_share(text)
    number = parse_number(text)
    if 0 < number <= 1:
        raise InputError(f"{quoted(text)} could be {exact(number)}% or {as_percentage(number)}. Type the one you mean.")
    return rounded(number / 100, 15)


def as_percentage(share: float) -> str:
    """With all its digits, for a field."""
    return f"{exact(rounded(100 * share, 12))}%"


def parse_numbers(text: str, parse: Parser = parse_number) -> list[float]:
    """Separated by spaces or semicolons, or by commas where there is nothing else."""
    text = text.strip(" ,;").replace(" %", "%")
    if re.search(r"[\s;]", text):
        return [parse(part) for part in re.split(r",?[\s;]+", text)]
    is_one_decimal = text.startswith("0,") and text.count(",") == 1 and "." not in text
    if is_one_decimal:
        return [parse(text)]
    return [parse(part) for part in text.split(",")]


def looks_like_number(text: str) -> bool:
    return bool(_NUMBER.fullmatch(text.strip()))


def nice_step(at_least: float) -> float:
    """1, 2 or 5 times a power of ten."""
    decade = 10.0 ** math.floor(math.log10(at_least))
    return next(decade * factor for factor in (1, 2, 5, 10) if decade * factor >= at_least * (1 - 1e-9))


def exact(value: float) -> str:
    """The shortest text that reads back as the same number."""
    return _tidy_exponent(repr(float(value)).removesuffix(".0"))


def brief(value: float, digits: int = 3) -> str:
    """A number for reading: large ones are whole, with thin spaces between thousands."""
    if 10**digits - 0.5 <= abs(value) < 1e10:
        separator = "\u202f" if abs(value) >= 1e4 else ""
        text = f"{value:,.0f}".replace(",", separator)
    else:
        text = _tidy_exponent(f"{value + 0.0:.{digits}g}")  # adding zero takes the sign off −0
    return text.replace("-", "−")


def beside_one(value: float, digits: int = 3) -> str:
    """A threshold, with as many digits as it takes to show which side of 1 it is on."""
    while digits < 8 and brief(value, digits) == "1":
        digits += 1
    return brief(value, digits)


def complex_text(root: complex, digits: int = 3) -> str:
    """One of a conjugate pair stands for both."""
    real = brief(root.real, digits)
    return f"{real} ± {brief(root.imag, digits)}i" if root.imag else real


def percent(share: float) -> str:
    return f"{brief(100 * share)}%"


def duration(years: float) -> str:
    """A time span in the unit that a person would use."""
    unit, length = fitting_unit(years)
    amount = brief(years / length, 2)
    return f"1 {unit}" if amount == "1" else f"{amount} {unit}s"


def fitting_unit(years: float) -> tuple[str, float]:
    """Its name, and its length in years."""
    if years >= 1:
        return "year", 1
    if years >= 3 * IN_YEARS["months"]:
        return "month", IN_YEARS["months"]
    if years >= IN_YEARS["days"]:
        return "day", IN_YEARS["days"]
    return "hour", IN_YEARS["days"] / 24


def rounded(value: float, digits: int) -> float:
    return float(f"{value:.{digits}g}")


def shortened(value: float, typed_digits: int = 8) -> float:
    """For a field. Up to `typed_digits` may have been typed, and stay. More come from a fit or a change of unit."""
    value = rounded(value, 12)
    if rounded(value, typed_digits) == value:
        return value
    if abs(value) >= 1e5:
        return float(round(value))
    short = rounded(value, 5)
    return value if short == 1 else short  # it matters on which side of 1 a share is


def _tidy_exponent(text: str) -> str:
    return re.sub(r"e\+?(-?)0*(\d)", r"e\1\2", text)
