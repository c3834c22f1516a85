"""The command that makes one table of the scenarios in some files."""

import argparse
import json
import sys
import warnings
from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from epigui.analysis.engine.comparing import OURS
from epigui.analysis.engine.comparison import Basis, Comparison, own_baseline, read_basis
from epigui.analysis.parallel.executors import scheduler_at
from epigui.analysis.studies.named_scenarios import MOST_SCENARIOS, table_of
from epigui.analysis.studies.sampler import sampling
from epigui.analysis.studies.scenario_table import ScenarioRow, ScenarioTable
from epigui.analysis.text.terminal_scenarios import scenarios_text
from epigui.cli.saved_settings import announce_draws, chosen_ranges, from_clock
from epigui.figures.export.data_files import write_table
from epigui.model.model import Model
from epigui.support.errors import InputError, quoted, suggestion
from epigui.support.files import format_of
from epigui.support.progress import followed
from epigui.support.text import clean
from epigui.work.parts import Work
from epigui.work.work_file import read_work


class _Listed(NamedTuple):
    """A file's model, or one of its pins."""

    name: str
    model: Model
    path: Path
    is_pin: bool = False


class _AgainstTheFirst(ScenarioTable):
    """The first file sets the years and the ranges even as the baseline. Its copy among the pins then has its row."""

    @cached_property
    def rows(self) -> tuple[ScenarioRow, ...]:
        return tuple(row for row in super().rows if row.whose != OURS)


def compare(options: argparse.Namespace) -> None:
    if options.out:
        format_of(options.out, ("csv",))
    works = _works([options.file, *options.more_files])
    first_work = next(iter(works.values()))
    ranges = chosen_ranges(first_work, options)
    scenarios, baseline = _scenarios_and_baseline(works, options.baseline)
    first, *others = scenarios
    notes = list(_notes_on_time(first, others))
    is_first_the_baseline = baseline == first.name
    pins = tuple((listed.name, listed.model) for listed in (scenarios if is_first_the_baseline else others))
    comparison = Comparison(first.model, pins, _basis(first_work, options), first_work.year).against(baseline)
    with warnings.catch_warnings(record=True) as remarks:
        warnings.simplefilter("always", UserWarning)
        table = table_of(comparison, first.name)
    notes += [str(remark.message) for remark in remarks if remark.category is UserWarning]
    if is_first_the_baseline:
        table = _AgainstTheFirst(table.compared, named_only=True)
    for note in notes:
        print(f"epigui: {note}", file=sys.stderr)
    if ranges:
        announce_draws(ranges, options)
        with scheduler_at(options.scheduler) as executor:
            draws = followed(sampling(comparison, ranges, ["counts"], executor=executor), "Sampling")
        table = replace(table, draws=draws)
    if options.out:
        write_table(table, options.out)
    print(json.dumps(table.to_dict(), indent=2, allow_nan=False) if options.json else scenarios_text(table))


def _works(files: list[str]) -> dict[Path, Work]:
    works: dict[Path, Work] = {}
    for path in map(Path, files):
        work = read_work(path)
        if any(path.samefile(earlier) for earlier in works):
            raise InputError(f"{path} is given twice.")
        works[path] = _with_ages(work, path)
    return works


def _with_ages(work: Work, path: Path) -> Work:
    if not work.model.structure.has_ages:
        raise InputError(f"{path}: outcomes are counted by age, and the {work.model.kind} model has no ages.")
    return work


def _scenarios_and_baseline(works: dict[Path, Work], wanted: str | None) -> tuple[list[_Listed], str]:
    """`wanted` is a file, or else the name of a scenario."""
    path = None
    if wanted and (Path(wanted).is_file() or wanted.endswith(".toml")):
        work = _with_ages(read_work(wanted), Path(wanted))
        path = next((given for given in works if given.samefile(wanted)), Path(wanted))
        if path not in works:
            works = works | {path: Work(work.model)}  # without its pins
    scenarios = _listed(works)
    if len(scenarios) > MOST_SCENARIOS:
        raise InputError(f"These files hold {len(scenarios)} scenarios, and the limit is {MOST_SCENARIOS}.")
    if path:
        wanted = next(listed.name for listed in scenarios if listed.path == path and not listed.is_pin)
    elif wanted is None:
        saved = next(iter(works.values())).comparison.baseline
        return scenarios, saved or (scenarios[0].name if len(scenarios) > 1 else "")
    known = [*(listed.name for listed in scenarios), *dict(own_baseline(scenarios[0].model))]
    if wanted not in known:
        raise InputError(f"--baseline: {quoted(wanted)} is neither a file nor a scenario. {suggestion(wanted, known)}")
    if [listed.name for listed in scenarios] == [wanted]:
        raise InputError("There is nothing to compare: the only scenario is the baseline.")
    return scenarios, wanted


def _listed(works: dict[Path, Work]) -> list[_Listed]:
    """With distinct names. The first file's pins keep theirs, so that its saved baseline is still one of them."""
    first_path, first_work = next(iter(works.items()))
    of_first = first_work.comparison.others
    shared_titles = _repeated([_title(work) for work in works.values()])
    shared_stems = _repeated([path.stem for path in works])
    taken = set(of_first)
    scenarios: list[_Listed] = []
    for path, work in works.items():
        file_name = str(path) if path.stem in shared_stems else path.stem
        title = _title(work)
        name = title if title and title not in shared_titles and title not in taken else file_name
        scenarios.append(_Listed(_claimed(name, path.name, taken), work.model, path))
        for pin_name, pin in zip(work.comparison.pin_names, work.pins, strict=True):
            is_repeat = any((listed.name, listed.model) == (pin_name, pin.model) for listed in scenarios)
            if path == first_path:
                scenarios.append(_Listed(pin_name, pin.model, path, is_pin=True))
            elif not is_repeat:
                scenarios.append(_Listed(_claimed(pin_name, file_name, taken), pin.model, path, is_pin=True))
    return scenarios


def _title(work: Work) -> str:
    return " ".join(clean(work.model.title).split())


def _repeated(names: Collection[str]) -> set[str]:
    return {name for name, times in Counter(names).items() if times > 1}


def _claimed(name: str, origin: str, taken: set[str]) -> str:
    """The name, with its origin if it was taken. It is taken from then on."""
    if name in taken:
        name = f"{name} ({origin})"
    while name in taken:
        name += "′"
    taken.add(name)
    return name


def _notes_on_time(first: _Listed, others: list[_Listed]) -> Iterator[str]:
    """Raises InputError for a file whose years would be counted as other years. The window allows that of a pin."""
    ours = first.model
    for other in others:
        theirs = other.model
        name = quoted(other.name)
        if theirs.start_year != ours.start_year:
            starts = f"{name} {_start(theirs)}, and {quoted(first.name)} {_start(ours)}."
            if theirs.start_year and ours.start_year and not other.is_pin:
                raise InputError(f"{other.path}: {starts} Give them the same run.start_year.")
            yield f"{starts} Each is counted from its own start."
        if theirs.years != ours.years:
            yield f"{name} runs for {_length(theirs)}. Here it runs for {_length(ours)}, as the first file does."


def _start(model: Model) -> str:
    return f"starts in {model.start_year:g}" if model.start_year else "has no calendar"


def _length(model: Model) -> str:
    return f"{model.years * model.clock.per_year:g} {model.clock.unit}"


def _basis(work: Work, options: argparse.Namespace) -> Basis:
    """The file's, but for the flags. It has no baseline yet."""
    model = work.model
    horizon = work.comparison.horizon
    if options.horizon is not None:
        horizon = from_clock(model, options.horizon)
        if not 0 < horizon <= model.years * (1 + 1e-9):
            start, end = (model.clock.moment(years) for years in (0.0, model.years))
            raise InputError(f"--horizon: it must be after {start} and no later than {end}, when the run ends.")
    if options.by_cohort and model.is_closed:
        raise InputError("--by-cohort: nobody is born in a single outbreak.")
    basis = replace(work.basis, horizon=min(horizon, model.years))
    if options.by_cohort is not None:
        basis = replace(basis, by_cohort=options.by_cohort)
    if options.discount is not None:
        basis = replace(basis, discount=read_basis({"discount": options.discount}, ()).discount)
    return basis
