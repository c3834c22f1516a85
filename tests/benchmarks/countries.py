"""How closely every projected country follows the UN, and what a projection costs."""

import numpy as np

import epigui
from epigui.analysis.engine.solving import solved
from epigui.analysis.engine.warm_up import compile_everything
from epigui.analysis.solve_request import CountGrid, Keep, KeptRun
from epigui.tables import un_countries
from tests.benchmarks.heavy import afresh
from tests.projected_countries import ALLOWED, gaps_from_the_un

STARTS = (1950, 1987, 2025)
GROUPS = ("everyone", "under 15", "over 64")


def against_the_un():
    compile_everything()
    gaps = {(name, year): gaps_from_the_un(name, year) for name in un_countries.names() for year in STARTS}
    print(f"{len(un_countries.names())} countries, from {STARTS}")
    for place, group in enumerate(GROUPS):
        worst = max(gaps, key=lambda case: gaps[case][place])
        median = np.median([gap[place] for gap in gaps.values()])
        print(f"{group}: median {median:.2%}, at most {gaps[worst][place]:.2%}, in {worst[0]} from {worst[1]}")
    print("beyond the limits:", [case for case, gap in gaps.items() if np.any(gap > ALLOWED)] or "none")


def cost_of_a_projection():
    """80 years of Kenya with two doses: the run with its counts."""
    compile_everything()
    example = epigui.example("measles-kenya-two-doses").replace({"run.years": 80})
    with_life_lost = example.replace({"outcomes.life_lost": {"count": "disease_deaths", "weight": "life_left"}})
    keep = Keep(KeptRun(), CountGrid((0.0, 1.0, 5.0, 15.0), tuple(np.arange(81.0))))
    for words, projected in (("deaths", example), ("years of life lost too", with_life_lost)):
        stable = epigui.with_country(projected, "Kenya", graduate=True)
        ours, usual = (afresh(lambda model: solved(model, keep), model, 5)[0] for model in (projected, stable))
        print(f"counting {words}: projected {ours:.2f} s, stable {usual:.2f} s, {ours / usual:.2f} times")
