"""One reader for every publisher's tables."""

from collections.abc import Sequence

from epigui.model.curves import as_number
from epigui.support.errors import InputError, naming, only_known
from epigui.support.files import FilePath
from epigui.tables.demographic import read_demographic
from epigui.tables.layout import all_series
from epigui.tables.matrices import read_contacts
from epigui.tables.reading import Reading
from epigui.tables.request import DECIMALS, KINDS, MEASURES, Request
from epigui.tables.sheets import Sheet, read_sheets
from epigui.tables.surveys import read_survey


def read_table(
    path: FilePath,
    kind: str,
    picks: Sequence[str] = (),
    *,
    measure: str | None = None,
    per: float | None = None,
    total: float | None = None,
    ages: Sequence[float] | None = None,
    decimal: str | None = None,
) -> Reading:
    """Reads mortality, fertility, population, contacts or serology from CSV, TSV, aligned text or xlsx.

    An ambiguous table raises InputError, which names the argument that settles it and lists the choices.
    """
    chosen = (picks,) if isinstance(picks, str) else tuple(map(str, picks))
    request = Request(kind, chosen, measure, per, total, None if ages is None else tuple(map(as_number, ages)), decimal)
    return interpret(read_sheets(path), request)


def interpret(sheets: list[Sheet], request: Request) -> Reading:
    only_known("The kind", [request.kind], KINDS)
    for name, known in (("measure", MEASURES), ("decimal", DECIMALS)):
        if (value := getattr(request, name)) is not None:
            only_known(f"The {name}", [value], known)
    for name in ("per", "total"):
        with naming(name):
            if getattr(request, name) is not None and not 1e-9 < as_number(getattr(request, name)) < 1e15:
                raise InputError("it must be a positive number.")
    if request.kind == "contacts":
        return read_contacts(sheets, request)
    is_survey = request.kind == "serology"
    series = [each for sheet in sheets for each in all_series(sheet, repeats_allowed=is_survey)]
    if not series:
        raise InputError(
            "No ages with numbers beside them were found. Head the column or row of ages with the word Age."
        )
    return (read_survey if is_survey else read_demographic)(series, request)
