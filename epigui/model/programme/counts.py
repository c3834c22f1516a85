"""The counts that a programme is judged by, and the outcomes that weigh them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from epigui.model.programme.vaccines import number_or_text
from epigui.model.structure import entries
from epigui.model.structure.custom import as_formula, is_name
from epigui.model.structure.schema import Structure
from epigui.support.errors import InputError, naming, only_known, quoted

OUTCOMES = "outcomes"
INFECTIONS = "infections"
DEATHS = "deaths"
DOSES = "doses"
"""The people whom doses move."""
DOSES_GIVEN = "doses_given"
"""The people who get one. A flow or an outcome of the user's with this name takes its place."""
BASIC_COUNTS = (INFECTIONS, DEATHS, DOSES, DOSES_GIVEN)
OF_DOSES = (DOSES, DOSES_GIVEN)
"""These are spent, and not averted."""
MOST_OUTCOMES = 40
MOST_TERMS = 200
"""In all the outcomes together, with each outcome that another weighs written out in full."""
_ACRONYMS = {"daly": "DALY", "dalys": "DALYs", "qaly": "QALY", "qalys": "QALYs"}
_TERM_KEYS = ("count", "time_in", "weight")


@dataclass(frozen=True)
class Term:
    """A count of events, or else the person-years in some compartments, with a weight."""

    count: str = ""
    weight: str = "1"
    """A formula, at the age of the event."""
    time_in: tuple[str, ...] = ()

    def to_data(self) -> dict[str, Any]:
        counted = {"time_in": list(self.time_in)} if self.time_in else {"count": self.count}
        return counted | {"weight": self.weight}


@dataclass(frozen=True)
class Outcome:
    terms: tuple[Term, ...]
    discount: str = ""
    """A formula in parameters for d, where what happens in year t counts (1 + d)^−t times. Empty if it states none."""

    @classmethod
    def of(cls, count: str, weight: str) -> "Outcome":
        return cls((Term(count, weight),))

    def to_data(self) -> dict[str, Any]:
        terms = [term.to_data() for term in self.terms]
        data = terms[0] if len(terms) == 1 else {"terms": terms}
        return data | {"discount": number_or_text(self.discount)} if self.discount else data

    @property
    def counts(self) -> list[str]:
        """Those that it weighs."""
        return [term.count for term in self.terms if term.count]

    @property
    def compartments(self) -> list[str]:
        """Those in which it counts time."""
        return [name for term in self.terms for name in term.time_in]

    @property
    def is_one_count(self) -> bool:
        """Whether format 2 can hold it."""
        return len(self.terms) == 1 and not (self.discount or self.compartments)


def as_outcomes(given: Mapping[str, object], structure: Structure) -> dict[str, Outcome]:
    """By name. One may weigh another that is listed before it."""
    if len(given) > MOST_OUTCOMES:
        raise InputError(f"{OUTCOMES}: there can be at most {MOST_OUTCOMES}.")
    counts = [name for name in flow_counts(structure) if name not in given or not _gives_way(name, structure)]
    outcomes: dict[str, Outcome] = {}
    for name, value in given.items():
        if name in counts:
            raise InputError(f"{OUTCOMES}: {quoted(name)} is already the name of a count.")
        if not is_name(name):
            raise InputError(f"{OUTCOMES}: {quoted(name)} is not a name of letters, digits and _.")
        with naming(f"{OUTCOMES}.{name}"):
            outcomes[name] = _outcome(value, [*counts, *outcomes], structure.names)
    _refuse_too_many_terms(outcomes)
    return outcomes


def _gives_way(name: str, structure: Structure) -> bool:
    """Files of format 2 may have an outcome of this name."""
    return name == DOSES_GIVEN and all(flow.name != name for flow in structure.flows)


def _outcome(given: object, counts: Sequence[str], compartments: Sequence[str]) -> Outcome:
    entry = _table(given, (*_TERM_KEYS, "terms", "discount"))
    discount = as_formula(entry["discount"]) if "discount" in entry else ""
    if "terms" not in entry:
        return Outcome((_term(entry, counts, compartments),), discount)
    if any(key in entry for key in _TERM_KEYS):
        raise InputError("with terms, each count, time_in and weight goes inside a term.")
    listed = entry["terms"]
    if not isinstance(listed, list | tuple) or not 0 < len(listed) <= MOST_TERMS:
        raise InputError(f'terms is a list of 1 to {MOST_TERMS}, such as [{{ count = "infections", weight = 2 }}].')
    terms = []
    for number, term in enumerate(listed, start=1):
        with naming(f"term {number}"):
            terms.append(_term(_table(term, _TERM_KEYS), counts, compartments))
    return Outcome(tuple(terms), discount)


def _table(given: object, keys: Sequence[str]) -> entries.Entry:
    if not isinstance(given, Mapping | Outcome | Term):
        raise InputError('it needs a count or time_in, such as { count = "infections", weight = 2 }.')
    return entries.table(given, (), optional=keys)


def _term(entry: entries.Entry, counts: Sequence[str], compartments: Sequence[str]) -> Term:
    if ("count" in entry) == ("time_in" in entry):
        raise InputError("it needs either a count, or time_in with some compartments.")
    weight = as_formula(entry.get("weight", 1))
    if "count" in entry:
        only_known("the count", [entry["count"]], counts)
        return Term(entry["count"], weight)
    names = [entry["time_in"]] if isinstance(entry["time_in"], str) else entry["time_in"]
    if not isinstance(names, list | tuple) or not names:
        raise InputError('time_in is a list of compartments, such as ["I"].')
    entries.require_compartments(names, compartments)
    return Term(weight=weight, time_in=tuple(dict.fromkeys(names)))


def _refuse_too_many_terms(outcomes: Mapping[str, Outcome]) -> None:
    sizes: dict[str, int] = {}
    for name, outcome in outcomes.items():
        sizes[name] = sum(sizes.get(term.count, 1) for term in outcome.terms)
    if sum(sizes.values()) > MOST_TERMS:
        raise InputError(f"{OUTCOMES}: written out in full, they can have at most {MOST_TERMS} terms.")


def weighed_outcomes(outcomes: Mapping[str, Outcome], counts: Iterable[str]) -> dict[str, Outcome]:
    """Those among these counts, and all that they weigh in turn."""
    wanted = set(counts)
    for name in reversed(list(outcomes)):
        if name in wanted:
            wanted.update(outcomes[name].counts)
    return {name: outcome for name, outcome in outcomes.items() if name in wanted}


def flow_counts(structure: Structure) -> tuple[str, ...]:
    return tuple(dict.fromkeys([*BASIC_COUNTS, *(flow.name for flow in structure.flows if flow.name)]))


def count_label(name: str) -> str:
    if name == DEATHS:  # it leaves out those by the curve of mortality
        return "Excess deaths"
    if name == DOSES:  # a reader would take "doses" for all that are given
        return "People moved by doses"
    words = " ".join(_ACRONYMS.get(word.lower(), word) for word in name.split("_")).strip() or name
    return words[0].upper() + words[1:]


def count_noun(name: str) -> str:
    """Its label within a sentence, where a word such as DALYs or ICU keeps its capitals."""
    return " ".join(word if word[:2].isupper() else word.lower() for word in count_label(name).split())


def is_cost(name: str) -> bool:
    """Whether it is money, which is spent or saved, and not averted."""
    return "cost" in name.lower()


def averted_word(name: str) -> str:
    return "saved" if is_cost(name) else "averted"
