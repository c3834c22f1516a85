"""What the import dialog says of a table with several years, before it is put into a model."""

from epigui.model.model import Model
from epigui.tables.yearly_reading import YearlyReading


def remarks_on_years(model: Model, reading: YearlyReading, start: float) -> list[str]:
    """How the table's years would meet a run from `start`, and what would become of the births."""
    first = reading.periods[0]
    last = reading.periods[-1]
    end = start + model.years
    remarks = []
    if last.middle <= start:
        remarks.append(f"The table ends with {last} and the run starts in {start:g}, so {last} holds throughout.")
    elif first.middle >= end:
        remarks.append(f"The run ends in {end:.0f} and the table starts with {first}, so {first} holds throughout.")
    else:
        if first.first > start:
            remarks.append(f"The run starts in {start:g}, and has the rates of {first} until then.")
        elif reading.years[1] <= start:
            remarks.append(f"The run starts in {start:g}, so earlier years are left out.")
        if last.last + 1 < end:
            remarks.append(f"The rates of {last} hold until the run ends in {end:.0f}.")
    return [*remarks, _what_becomes_of_births(model, reading.kind)]


def _what_becomes_of_births(model: Model, kind: str) -> str:
    if model.is_projected:
        sharing = ", and fertility only shares them among the mothers" if kind == "fertility" else ""
        return f"Births stay as the projection gives them{sharing}."
    if model.is_closed:
        return "Nobody is born in a single outbreak, so only the rates at its start are used."
    if model.is_free:
        return "Births follow from fertility and the people alive in each year."
    usual = "keep the growth rate of the start" if model.is_stable else "stay at their number"
    if kind == "mortality":
        return f"Births {usual}, however mortality changes later."
    if model.is_stable:
        return f"Births {usual}, and also rise and fall in proportion to fertility."
    return "Births start at their present number, and rise and fall in proportion to fertility."
