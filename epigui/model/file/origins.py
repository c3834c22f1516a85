"""Which example a model came from, and the title that keeps it from claiming that example's result."""

import re
import tomllib
from dataclasses import dataclass
from functools import cache

from epigui.model.file.examples import example
from epigui.model.model import Model
from epigui.model.structure.box_places import LAYOUT
from epigui.model.values import TEXT_KEYS
from epigui.support.resources import resource

_DEMOGRAPHY = re.compile(
    r"The demography (is [^\n.]+'s|was taken from [^\n]+?),? (in|from) \d{4}( on)? \(UN World Population Prospects\)\."
)
"""As an example says it, or `with_country_named`."""


@dataclass(frozen=True)
class Origin:
    name: str
    title: str
    edited_title: str
    notes: str
    is_from_paper: bool
    is_of_a_country: bool

    def has_notes(self, notes: str) -> bool:
        """Earlier releases worded the sentence on the demography differently."""
        if not self.is_of_a_country:
            return notes == self.notes
        return _DEMOGRAPHY.sub("", notes) == _DEMOGRAPHY.sub("", self.notes)


def origin_of(model: Model) -> Origin | None:
    """An example is known by its notes or its title, since these outlast edits and are saved."""
    by_title = (origin for origin in _origins() if origin.title == model.title)
    by_notes = (origin for origin in _origins() if origin.has_notes(model.notes))
    return next(by_title, None) or next(by_notes, None)


def truthfully_titled(before: Model, after: Model) -> Model:
    """`after`, with its example's title only if it is that example. A title that the user typed is left alone."""
    origin = origin_of(after)
    if origin is None or after.title not in (origin.title, origin.edited_title):
        return after
    # An edit that is made afresh from an earlier model, as each key of a formula is, brings the old title with it.
    if before.title == after.title and _are_alike(before, after):
        return after
    original = example(origin.name)
    is_typed = before.title == after.title == origin.title and not _are_alike(before, original)
    if is_typed:
        return after
    title = origin.title if _are_alike(after, original) else origin.edited_title
    # A title needs none of the checks of `replace`, which would slow each move of the hand.
    return after if title == after.title else Model.assembled(after.structure, {**after.values, "title": title})


def truthful_notes(model: Model) -> str:
    """Its notes, with a warning if they are those of an example that has since been edited."""
    origin = origin_of(model)
    if origin and origin.has_notes(model.notes) and not _are_alike(model, example(origin.name)):
        return f"This note is about the example before it was edited. {model.notes}"
    return model.notes


def with_country_named(model: Model, name: str, year: int) -> Model:
    """Where an example's words named its country, they give way to the new one. The user's own are left alone."""
    when = f", from {year} on" if model.is_projected else f" in {year}"
    sentence = f"The demography was taken from {name}{when} (UN World Population Prospects)."
    title = model.title
    notes = model.notes
    for origin in _origins():
        if origin.is_of_a_country:
            # The rest of its note tells of results in the old country.
            examples_part = notes if origin.has_notes(notes) else origin.notes
            notes = notes.replace(examples_part, f"{sentence} The rest is illustrative.")
            if title == origin.title:
                title = origin.edited_title
    return model.replace({"title": title, "notes": _DEMOGRAPHY.sub(sentence, notes)})


def own_words(model: Model) -> dict[str, str]:
    """The title and the notes, without what follows a change of country by itself."""
    is_examples = any(origin.title == model.title for origin in _origins())
    return {"title": "" if is_examples else model.title, "notes": _DEMOGRAPHY.sub("", model.notes)}


def _are_alike(first: Model, second: Model) -> bool:
    """In all that affects their results."""
    return first.without(LAYOUT, *TEXT_KEYS) == second.without(LAYOUT, *TEXT_KEYS)


@cache
def _origins() -> tuple[Origin, ...]:
    """The files are only parsed, since building every model would take too long."""
    groups = tomllib.loads(resource("edited_titles.toml").read_text(encoding="utf-8"))
    origins = []
    for group, edited_titles in groups.items():
        for name, edited_title in edited_titles.items():
            table = tomllib.loads(resource(f"examples/{name}.toml").read_text(encoding="utf-8"))
            notes = table["notes"]
            is_of_a_country = "country" in table.get("population", {}) or bool(_DEMOGRAPHY.search(notes))
            origins.append(Origin(name, table["title"], edited_title, notes, group == "papers", is_of_a_country))
    return tuple(origins)
