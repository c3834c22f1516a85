"""Thresholds and steady states of an age-structured model, and the derivatives of its reproduction number."""
