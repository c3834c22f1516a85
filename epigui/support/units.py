"""Units of time."""

DAYS_PER_YEAR = 365.25
PER_YEAR = {"years": 1.0, "months": 12.0, "weeks": DAYS_PER_YEAR / 7, "days": DAYS_PER_YEAR}
IN_YEARS = {unit: 1 / count for unit, count in PER_YEAR.items()}
