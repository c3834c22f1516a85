"""Keeps results in step with the document, on background threads."""
