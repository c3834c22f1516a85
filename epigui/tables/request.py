"""What the user wants from a table, and the questions that a table can raise."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, get_args

from epigui.support.errors import InputError

KINDS = ("mortality", "fertility", "population", "contacts", "serology", "cases", "prevalence", "coverage", "waifw")
MATRICES = ("contacts", "waifw")
OBSERVED = ("serology", "cases", "prevalence")
"""The kinds that a model is fitted to."""
IN_TIME = ("cases", "prevalence")
"""The kinds that are series, whose columns have roles."""
OVER_YEARS = ("mortality", "fertility")
"""The kinds that can be read for all their years at once."""
DATE_ORDERS = ("day-first", "month-first", "year-first")
Role = Literal["time", "end", "age", "label", "count", "note"]
ROLES: tuple[Role, ...] = get_args(Role)
"""Of the columns of a series. An end is that of a period, and a note is not read."""
COUNTS = NEW, RUNNING, CORRECTED, LINES = ("new", "cumulative", "corrected", "lines")
"""The cases of each period; running totals; counts with negative corrections among them; or one case to a line."""
PERIODS = ("single", "since-last", "until-next")
WEEK_SYSTEMS = ("iso", "mmwr", "january")
MEASURES = ("rate", "probability", "survivors")
DECIMALS = ("point", "comma")
ORIENTATIONS = ("rows", "columns")
_MOST_CHOICES_SHOWN = 40
_FLAGS = {"picks": "--pick", "roles": f"--role COLUMN=ROLE, where the role is {', '.join(ROLES[:-1])} or {ROLES[-1]}"}


@dataclass(frozen=True)
class Request:
    """Everything after `picks` answers a Question, or corrects what the reader understood."""

    kind: str
    picks: tuple[str, ...] = ()
    measure: str | None = None
    per: float | None = None
    total: float | None = None
    ages: tuple[float, ...] | None = None
    decimal: str | None = None
    age_unit: str | None = None
    orientation: str | None = None
    """Whether each age, or in a matrix each person's age, has a row or a column."""
    pool: bool = False
    """Whether the series that the picks leave are added up."""
    age_cells: str | None = None
    """This and the next two are ranges, such as "A2:A20" or "Sheet!B2:B20"."""
    value_cells: str | None = None
    tested_cells: str | None = None
    time_unit: str | None = None
    dates: str | None = None
    roles: tuple[tuple[str, Role], ...] = ()
    """Of some columns of a series, each named by its heading or its letters."""
    counts: str | None = None
    period: str | None = None
    """What a count covers, where the times are not evenly spaced."""
    weeks: str | None = None
    first_year: int | None = None
    all_years: bool = False
    """Whether series that differ only by year are read together."""


class Question(InputError):
    """The table is ambiguous. `setting` is the answer that settles it."""

    def __init__(self, setting: str, question: str, choices: Sequence[str] = (), *, or_else: str = "") -> None:
        """`or_else` is another answer, as it is typed."""
        self.setting = setting
        self.question = question
        self.choices = list(choices)
        self.or_else = or_else
        flag = _FLAGS.get(setting, f"--{setting.replace('_', '-')}")
        ending = ":" if self.choices else f", or with {or_else}." if or_else else "."
        lines = [f"{question} Answer with {flag}{ending}", *self.choices[:_MOST_CHOICES_SHOWN]]
        if len(self.choices) > _MOST_CHOICES_SHOWN:
            lines.append(f"… and {len(self.choices) - _MOST_CHOICES_SHOWN} more")
        super().__init__("\n  ".join(lines))


class Implausible(Question):
    """Another column may serve better."""
