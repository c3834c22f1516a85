"""A plain, slow solver, written from the manual, that says what a model file means.

It takes a model as the dictionary of its file. It shares no code with EpiGUI and must never import it, so that the two
cannot share a mistake. Read it in this order:

    formulas.py       formulas, and curves given by points
    grid.py           the cells of age and time
    structure.py      compartments and flows, and which flows are infections
    moment.py         the value of every curve and parameter at one time
    demography.py     the people at the start, and the newborns
    transmission.py   the forces of infection
    moves.py          every way to leave a state, and what it is counted as
    doses.py          routine doses and campaigns
    scheme.py         one run on one grid: react, grow one cell older, react
    refinement.py     three grids, which give a better answer and its error

The files named `random_` make the models on which the two are compared.
"""
