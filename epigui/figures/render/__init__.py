"""Draws views with matplotlib: `painter` does one plot, and `sheet` lays plots out as a figure."""
