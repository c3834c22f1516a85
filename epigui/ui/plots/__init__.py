"""Widgets that show views."""
