"""Private. Immutable values: curves, formulas, the five models and the file format."""
