"""Runs of an age-structured model: passes of the cohort solver, refined and extrapolated to a tolerance."""
