"""One colour for each compartment, everywhere. The palette is Okabe and Ito's, safe for colour-blind readers."""

from epigui.model.structure import Quantity, Structure

BLUE, VERMILION, GREEN, SKY, ORANGE, PURPLE = "#0072B2", "#D55E00", "#009E73", "#56B4E9", "#E69F00", "#CC79A7"
RATE = "#6A5ACD"
_UNINFECTED = (BLUE, GREEN, SKY, "#7A7A7A", "#8C7B00", "#44AA99")
_INFECTED = (VERMILION, ORANGE, PURPLE, "#882255")
INFECTED = VERMILION
PINS = ("#7A7A7A", PURPLE, "#44AA99", "#997700", SKY, "#882255", "#5555BB", "#669933")


def compartment_colors(structure: Structure) -> dict[str, str]:
    uninfected = [each.name for each in structure.compartments if not each.infected]
    # Infectious compartments take the first colours, so that I looks the same with or without an E before it.
    infected = [each.name for each in sorted(structure.compartments, key=lambda c: not c.infectious) if each.infected]
    # Green says immune, so a second susceptible class takes the other blue.
    susceptible = [each for each in structure.compartments if each.label.startswith("Susceptible")]
    cool = (BLUE, SKY, *(each for each in _UNINFECTED if each not in (BLUE, SKY))) if susceptible[1:] else _UNINFECTED
    colors = {name: cool[index % len(cool)] for index, name in enumerate(uninfected)}
    return colors | {name: _INFECTED[index % len(_INFECTED)] for index, name in enumerate(infected)}


def curve_color(structure: Structure, quantity: Quantity) -> str:
    return compartment_colors(structure)[quantity.name] if quantity.key.startswith("initial.") else RATE
