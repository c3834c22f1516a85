"""One colour for each compartment, everywhere.

The first colours are Okabe and Ito's, safe for colour-blind readers. The infected are warm, and the rest cool.
"""

from itertools import cycle

from epigui.model.programme.doses import ROUTINE
from epigui.model.programme.timelines import TIMELINES
from epigui.model.quantity import Quantity
from epigui.model.structure.schema import Structure

BLUE = "#0072B2"
VERMILION = "#D55E00"
GREEN = "#009E73"
SKY = "#56B4E9"
ORANGE = "#E69F00"
PURPLE = "#CC79A7"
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
    first, *others = [compartment.name for compartment in structure.compartments if not compartment.infected]
    others.sort(key=lambda name: name != "R")
    infected = [compartment.name for compartment in structure.compartments if compartment.infected]
    # Infectious compartments take the first colours, so that I looks the same with or without an E before it.
    infected.sort(key=lambda name: name not in structure.infectious)
    colors = dict(zip([first, *others], cycle(_cool_colors(structure))))
    return colors | dict(zip(infected, cycle(_INFECTED)))


def colors_apart(structure: Structure) -> tuple[str, ...]:
    """For lines beside the compartments: first those that none of them has."""
    taken = compartment_colors(structure).values()
    return tuple(sorted(SERIES, key=lambda color: color in taken))


def _cool_colors(structure: Structure) -> tuple[str, ...]:
    """Green says immune, so a second susceptible class takes the other blue."""
    susceptible_classes = sum(compartment.label.startswith("Susceptible") for compartment in structure.compartments)
    if susceptible_classes < 2:
        return _UNINFECTED
    others = [color for color in _UNINFECTED if color not in (BLUE, SKY)]
    return (BLUE, SKY, *others)


def curve_color(structure: Structure, quantity: Quantity) -> str:
    section = quantity.key.partition(".")[0]
    if section == "initial":
        return compartment_colors(structure)[quantity.name]
    return {ROUTINE: GREEN, TIMELINES: PURPLE}.get(section, RATE)
