"""Runs of an age-structured model. `solve` is the way in: it makes passes of the cohort solver, and combines them."""
