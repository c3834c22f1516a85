"""Models for tests: the reference cases, plain ones with closed forms, and seeded random ones."""

from pathlib import Path

import numpy as np

import epigui
from epigui.model.model import build
from epigui.model.structure.published import STRUCTURES

REFERENCE = Path(__file__).parent / "reference"
CASES = sorted(path.stem for path in REFERENCE.glob("*.toml"))
AGE_KINDS = ["sis", "sirs", "si", "sir-external"]
KINDS = [*AGE_KINDS, "two-sex-si"]
MIXING = {"ages": [0, 6.5, 20], "contacts": [[2, 1, 4], [0.5, 9, 5], [0.3, 2, 10]]}


def case(name, **changes):
    return changed(epigui.load(REFERENCE / f"{name}.toml"), **changes)


def changed(model, **changes):
    """Keys go without their section: `recovery=2`, `I=0.1`."""
    keys = {key.rpartition(".")[2]: key for key in [*model.values, "population.start"]}
    return model.replace({keys[name]: value for name, value in changes.items()})


def plain(kind, **changes):
    """Nobody dies before 50, and every rate is constant."""
    values = {"population.max_age": 50, "population.births": 1, "curves.mortality": 0, "curves.fertility": 0.02}
    values |= {"curves.susceptibility": 1, "curves.infectiousness": 0.02}
    return changed(build(STRUCTURES[kind], values), **changes)


def pasted_coverage():
    """As the manual advises: the coverage is 1, and its timeline has each year's share. Rv is below 1 at 100%."""
    dose = {"age": 0.5, "from": "S", "to": "R", "share": "0.95*coverage"}
    timeline = {"years": [0, 2, 4], "values": [0.3, 0.5, 0.7]}
    programme = {"routine": [dose], "parameters.coverage": 1, "timelines.coverage": timeline, "run.start_year": 2020}
    return plain("sirs", recovery=2, infectiousness=0.45, I=0.01, years=10).replace(programme)


def random_curve(rng, size):
    ages = np.sort(np.append(0, rng.uniform(0, 80, rng.integers(1, 6)))).round(2)
    ages = np.unique(ages).tolist()
    shape = rng.choice(["linear", "smooth", "step", "bell", "constant"])
    if shape == "constant":
        return size
    if shape == "bell":
        return f"{size}*(0.3 + 1.5*exp(-((a - {rng.uniform(5, 50):.2f})/{rng.uniform(3, 20):.2f})^2))"
    return {"ages": ages, "values": (size * rng.uniform(0.2, 1.8, len(ages))).tolist(), "interpolation": str(shape)}


def random_model(kind, seed):
    rng = np.random.default_rng([seed, KINDS.index(kind)])
    if kind == "two-sex-si":
        spans = {"birth_rate": (0.05, 0.12), "infected_birth_rate": (0.02, 0.1), "vertical_transmission": (0, 1)}
        spans |= {"contacts": (0.3, 2), "disease_mortality": (0.005, 0.05), "female_fraction": (0.4, 0.6)}
        return case("two-sex-endemic", **{name: rng.uniform(*span) for name, span in spans.items()})
    exit_rate = 0.08 if kind == "si" else float(np.exp(rng.uniform(np.log(0.1), np.log(3))))
    sizes = {"susceptibility": 1.0, "infectiousness": exit_rate * rng.uniform(0.5, 4) / 70}
    sizes |= {"disease_mortality" if kind == "si" else "recovery": exit_rate}
    sizes |= {"sirs": {"vaccination": 0.01, "waning": 0.03}, "sir-external": {"external_force": 0.002}}.get(kind, {})
    changes = {name: random_curve(rng, size) for name, size in sizes.items()}
    if kind == "sirs":
        changes["immune_susceptibility"] = rng.uniform(0, 0.2)
    return plain(
        kind,
        max_age=float(rng.choice([80, 90.3, 100])),
        mortality="0.002 + 0.02*exp(-a) + 4e-5*exp(0.09*a)",
        fertility={"ages": [14.3, rng.uniform(20, 30), 46.1], "values": [0, rng.uniform(0.1, 0.16), 0]},
        vertical_transmission=rng.uniform(0, 0.9),
        I=random_curve(rng, 0.01),
        years=60,
        **changes,
    )


def with_groups(model, count):
    """With a contact matrix in which people mostly meet their own age, their parents and their children."""
    ages = np.arange(count) * max(80 / count, 1)
    gap = np.abs(ages[:, None] - ages)
    contacts = np.gradient(ages) * (2 * np.exp(-gap / 4) + 0.3 * np.exp(-(((gap - 28) / 8) ** 2)) + 0.05)
    return model.replace({"mixing": {"ages": ages, "contacts": contacts}})


def near_threshold():
    """A fast infection with R0 just above 1, whose rates jump at ages that no even grid has."""
    steps = {"ages": [0, 7.37, 23.9, 41.13], "values": [6.1, 2.3, 4.4, 2.9], "interpolation": "step"}
    model = plain("sis", max_age=100, mortality=0.012, recovery=steps, susceptibility="1 + (a < 13.7)", I=3e-4)
    return epigui.scale_to(changed(model, years=100), "infectiousness", "R0", 1.01)
