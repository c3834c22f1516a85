"""Private. The questions that are asked of a model, a folder for each.

Imports run only downward in this list: analyze, text, conclusions, studies, fitting, parallel, edits, engine,
simulation, stability, steady, age and two_sex, results. Each folder's docstring says what lives there.
"""
