"""Compartments and flows, and which flows are infections."""

from dataclasses import dataclass

from tests.plain_solver.formulas import names_in

PUBLISHED = {
    "sis": {
        "compartments": ["S", "I"],
        "infected": ["I"],
        "flows": [
            {"from": "S", "to": "I", "rate": "force"},
            {"from": "I", "to": "S", "rate": "recovery"},
        ],
    },
    "sirs": {
        "compartments": ["S", "I", "R"],
        "infected": ["I"],
        "controls": ["vaccination"],
        "flows": [
            {"from": "S", "to": "I", "rate": "force"},
            {"from": "R", "to": "I", "rate": "immune_susceptibility*force"},
            {"from": "I", "to": "R", "rate": "recovery"},
            {"from": "S", "to": "R", "rate": "vaccination"},
            {"from": "R", "to": "S", "rate": "waning"},
        ],
    },
    "sir-external": {
        "compartments": ["S", "I", "R"],
        "infected": ["I"],
        "flows": [
            {"from": "S", "to": "I", "rate": "force"},
            {"from": "S", "to": "I", "rate": "external_force"},
            {"from": "I", "to": "R", "rate": "recovery"},
        ],
    },
    "si": {
        "compartments": ["S", "I"],
        "infected": ["I"],
        "flows": [
            {"from": "S", "to": "I", "rate": "force"},
            {"from": "I", "to": "death", "rate": "disease_mortality"},
        ],
    },
}


@dataclass(frozen=True)
class Flow:
    source: str
    target: str | None  # None is death
    rate: str
    force: str | None  # the force that is a factor of the rate
    name: str | None
    infection: bool | None  # None leaves it to the rule


class Structure:
    """The `[structure]` of a model, with its defaults filled in.

    People are held in an array with a row for each stage of each compartment, and a column for each cell of age.
    """

    def __init__(self, model):
        table = model["structure"] if model["model"] == "custom" else PUBLISHED[model["model"]]
        self.compartments = table["compartments"]
        self.infected = table["infected"]
        self.mothers = table.get("mothers", self.compartments)
        self.naive = table.get("naive", [])
        self.births = table.get("births")
        self.controls = table.get("controls", [])

        forces = {"force": table.get("infectious", self.infected)} | table.get("forces", {})
        self.flows = [self._flow(flow, forces) for flow in table["flows"]]
        in_use = {flow.force for flow in self.flows}
        self.forces = {name: _weights(weights) for name, weights in forces.items() if name in in_use}
        self.infections = _infections(self)

        self.rows = {}
        self.row_count = 0
        for compartment in self.compartments:
            stages = table.get("stages", {}).get(compartment, 1)
            self.rows[compartment] = list(range(self.row_count, self.row_count + stages))
            self.row_count += stages

    def _flow(self, table, forces):
        target = table.get("to")
        named_forces = names_in(table["rate"]) & set(forces)
        return Flow(
            source=table["from"],
            target=target if target in self.compartments else None,
            rate=table["rate"],
            force=named_forces.pop() if named_forces else None,
            name=table.get("name"),
            infection=table.get("infection"),
        )

    def within(self, compartment, people):
        """The people of one compartment in each cell, whatever their stage."""
        return people[self.rows[compartment]].sum(axis=0)


def _weights(infectious):
    return infectious if isinstance(infectious, dict) else dict.fromkeys(infectious, 1)


def _infections(structure):
    """The flows that count as infections. Relapse and boosting do not, and reinfection does."""
    infectious = set().union(*structure.forces.values())
    diseased = infectious | set(structure.infected)
    unforced = [flow for flow in structure.flows if flow.force is None]

    # An outside source infects people who have never had the disease, with no force.
    harmless_steps = [(flow.source, flow.target) for flow in unforced if flow.target not in diseased]
    never_infected = _reached({structure.compartments[0], *structure.naive}, harmless_steps)
    outside_sources = [flow for flow in unforced if flow.source in never_infected and flow.target in diseased]

    # Carriers can become infectious with no further force.
    steps_back = [(flow.target, flow.source) for flow in unforced if flow not in outside_sources]
    carriers = _reached(infectious, steps_back)

    infections = set(outside_sources)
    for flow in structure.flows:
        makes_a_carrier = flow.force is not None and flow.target in carriers
        if makes_a_carrier and (flow.source not in carriers or flow.target in diseased):
            infections.add(flow)
    return {flow for flow in structure.flows if (flow in infections if flow.infection is None else flow.infection)}


def _reached(starts, steps):
    """Wherever one can get from `starts` by any number of `steps`, each a pair (from, to)."""
    further = starts | {end for start, end in steps if start in starts}
    return starts if further == starts else _reached(further, steps)
