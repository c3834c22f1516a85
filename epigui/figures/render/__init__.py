"""Draws views with matplotlib: `painter` does one plot, and `page` lays plots out as a figure."""
