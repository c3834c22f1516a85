"""Finds the cells: where the ages, the headings and each series lie in a sheet."""
