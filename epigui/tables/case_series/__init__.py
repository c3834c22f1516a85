"""Reads a series of counts in plain steps: find the headings, give each column a role, and then read the lines."""
