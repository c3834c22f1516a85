"""Widgets that show results in words."""
