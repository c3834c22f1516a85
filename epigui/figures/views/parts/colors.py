"""One colour for each compartment, everywhere.

The first colours are Okabe and Ito's, safe for colour-blind readers. The infected are warm, and the rest cool.
"""

from epigui.model.programme.doses import ROUTINE
from epigui.model.programme.timelines import TIMELINES
from epigui.model.quantity import Quantity
from epigui.model.structure.schema import Structure

BLUE, VERMILION, GREEN, SKY, ORANGE, PURPLE = "#0072B2", "#D55E00", "#009E73", "#56B4E9", "#E69F00", "#CC79A7"
RATE = "#6A5ACD"
CURSOR = "#7FA6EF"
"""Of the line that marks the present moment."""
_UNINFECTED = (
    BLUE,
    GREEN,
    SKY,
    "#7A7A7A",
    "#8C7B00",
    "#44AA99",
    "#5B4BC4",
    "#6B9E1F",
    "#00707A",
    "#8A6FD1",
    "#A08A6A",
    "#3F5F8F",
)
_INFECTED = (VERMILION, ORANGE, PURPLE, "#882255", "#E8384F", "#9A5B13", "#B335B5", "#F08A6C")
INFECTED = VERMILION
SERIES = (BLUE, ORANGE, GREEN, PURPLE, SKY, "#882255", "#8C7B00", "#5B4BC4", "#44AA99", "#9A5B13", "#B335B5", "#7A7A7A")
"""For lines that are not compartments."""
PINS = ("#7A7A7A", PURPLE, "#44AA99", "#997700", SKY, "#882255", "#5555BB", "#669933")


def compartment_colors(structure: Structure) -> dict[str, str]:
    first, *others = (each.name for each in structure.compartments if not each.infected)
    uninfected = [first, *sorted(others, key=lambda name: name != "R")]
    # Infectious compartments take the first colours, so that I looks the same with or without an E before it.
    infected = [
        each.name
        for each in sorted(structure.compartments, key=lambda c: c.name not in structure.infectious)
        if each.infected
    ]
    # Green says immune, so a second susceptible class takes the other blue.
    susceptible = [each for each in structure.compartments if each.label.startswith("Susceptible")]
    cool = (BLUE, SKY, *(each for each in _UNINFECTED if each not in (BLUE, SKY))) if susceptible[1:] else _UNINFECTED
    colors = {name: cool[index % len(cool)] for index, name in enumerate(uninfected)}
    return colors | {name: _INFECTED[index % len(_INFECTED)] for index, name in enumerate(infected)}


def curve_color(structure: Structure, quantity: Quantity) -> str:
    section = quantity.key.partition(".")[0]
    if section == "initial":
        return compartment_colors(structure)[quantity.name]
    return {ROUTINE: GREEN, TIMELINES: PURPLE}.get(section, RATE)
