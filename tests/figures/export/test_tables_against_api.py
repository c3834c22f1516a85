"""Every view's CSV, read by its named columns, against what the public functions give."""

import csv
from functools import cache

import numpy as np
import pytest

import epigui
from epigui.analysis.engine.solving import progress
from epigui.analysis.text.outcome_sentences import band_names
from epigui.figures.export.scenes import scene_of
from epigui.figures.export.view_csv import write_views
from epigui.figures.export.view_numbers import columns_of
from epigui.figures.views.catalogue import VIEWS
from epigui.figures.views.panels import panel_from
from epigui.figures.views.parts.scene import Scenario, Scene
from tests.cases import MIXING, plain

OURS = "This scenario"
BANDS = [0, 5, 15]
SIRS = plain("sirs", recovery=0.5, infectiousness=0.06, waning=0.1, vaccination=0.02, I=0.01, years=4)
SIRS = SIRS.replace({"run.start_year": 2020})
PIN = SIRS.replace({"curves.vaccination": "0.3*(a < 5)"})
MEETING = SIRS.replace({"mixing": MIXING})
OUTBREAK = SIRS.replace({"population.mode": "closed", "curves.waning": 0, "curves.vaccination": 0, "run.unit": "days"})
TWO_SEX = epigui.example("two-sex-si").replace({"run.years": 5})
SURVEY = [(10, 50, 100), (20, 75, 100)]
ILL = {"kind": "prevalence", "rows": [(1, 2), (3, 9)]}
FRAMES = (0, 2, 4)
simulated = cache(epigui.simulate)
swept = cache(epigui.sweep)


@cache
def draws():
    return epigui.uncertainty(SIRS, {"recovery": (0.8, 1.2), "waning": (0.5, 2)}, 20, baseline=PIN)


class Table:
    def __init__(self, rows):
        self.rows = rows

    def cells(self, column, quantity, scenario=OURS, bound="central", **others):
        wanted = {"quantity": quantity, "scenario": scenario, "bound": bound, **others}
        cells = [row[column] for row in self.rows if wanted.items() <= row.items()]
        assert cells, wanted
        return cells

    def numbers(self, column, *arguments, **keywords):
        return np.array(self.cells(column, *arguments, **keywords), dtype=float)

    def has(self, expected, *arguments, column="value", rel=1e-8, **keywords):
        found = self.numbers(column, *arguments, **keywords)
        np.testing.assert_allclose(found, np.ravel(expected), rtol=rel, atol=1e-3 * rel * np.abs(expected).max())


def profile(table):
    run = simulated(SIRS)
    table.has(run.profiles["I"][-1], "Infected", time="2024")
    table.has(run.ages, "Infected", column="x")
    table.has(simulated(PIN).profiles["R"][-1], "Immune", "Pin")
    table.has(epigui.analyze(SIRS).equilibria[-1].profiles["S"], "Susceptible, steady")


def pyramid(table):
    for time, index in (("2020", 0), ("2024", -1)):
        people = table.numbers("value", "Susceptible", time=time)
        assert people.sum() == pytest.approx(simulated(SIRS).totals["S"][index], rel=2e-3)
    table.has(np.linspace(2.5, 50, 20), "Everyone", "Pin", column="to")


def incidence(table):
    run = simulated(SIRS)
    table.has(run.force[-1] * run.profiles["S"][-1], "New infections", rel=2e-3)


def serology(table):
    table.has([50, 75], "Positive", "Data")
    low, high = (table.numbers("value", "Positive", "Data", bound) for bound in ("low", "high"))
    assert (low < [50, 75]).all() and (high > [50, 75]).all()
    profiles = epigui.analyze(SIRS).equilibria[-1].profiles
    table.has(100 * (1 - profiles["S"] / sum(profiles.values())), "Not susceptible at the steady state")


def classes(table):
    for compartment in TWO_SEX.structure.compartments:
        table.has(simulated(TWO_SEX).totals[compartment.name], compartment.label)


def phase(table):
    run = simulated(TWO_SEX)
    table.has(run.totals["If"] + run.totals["Im"], "Path")
    table.has(run.totals["Sf"] + run.totals["Sm"], "Path", column="x")


def series(table):
    table.has(100 * simulated(SIRS).prevalence, "Prevalence", unit="%")
    table.has(2020 + simulated(SIRS).time, "Prevalence", column="time")
    table.has(simulated(PIN).force, "Force λ", "Pin")
    for bound, edge in zip(("low", "high"), draws().bands["prevalence"], strict=True):
        table.has(100 * edge, "Prevalence", bound=bound)


def series_by_band(table):
    for scenario, model in ((OURS, SIRS), ("Pin", PIN)):
        rates, starts, ends = (
            table.numbers(name, "Infections", scenario, band="5–<15") for name in ("value", "from", "to")
        )
        assert rates @ (ends - starts) == pytest.approx(epigui.outcomes(model, BANDS).totals["infections"][1], rel=2e-3)


def lexis(table):
    run = simulated(SIRS, FRAMES)
    table.has(run.profiles["I"], "Infected")
    table.has(np.repeat(2020 + run.profile_time, len(run.ages)), "Infected", column="time")
    table.has(np.tile(run.ages, len(run.profile_time)), "Infected", column="y")


def cohort(table):
    run = simulated(SIRS, FRAMES)
    for age, frame in zip(FRAMES, run.profiles["S"], strict=True):
        table.has(np.interp(age, run.ages, frame), "Susceptible", x=str(age))


def outcomes(table):
    counted = epigui.outcomes(SIRS, BANDS, baseline=PIN)
    averted = counted.averted["infections"]
    assert averted.min() < 0
    table.has(averted, "Infections averted", rel=5e-3)
    table.has(averted, "Infections averted", series="Averted", column="y", rel=5e-3)
    table.has(counted.baseline.totals["infections"], "Infections", "Pin", unit="in all", rel=2e-3)
    for scenario in (OURS, "Pin"):
        for bound in ("low", "central", "high"):
            table.has(BANDS, "Infections", scenario, bound, unit="in all", column="x")
            assert table.cells("band", "Infections", scenario, bound, unit="in all") == ["0–4", "5–14", "15+"]
    table.has([5, 15, 50], "Infections averted", bound="high", column="to")
    table.has(averted.sum(), "Infections averted in all", rel=5e-3)
    for bound, end in zip(("low", "high"), draws().averted["infections"], strict=True):
        table.has(end, "Infections averted in all", bound=bound)
    rates, starts, ends = (table.numbers(name, "Infections", unit="a year") for name in ("value", "from", "to"))
    assert rates @ (ends - starts) == pytest.approx(counted.totals["infections"].sum(), rel=2e-3)
    assert {row["view"] for row in table.rows} == {"Outcomes"}


def outcomes_by_cohort(table):
    averted = epigui.outcomes(SIRS, born=[0, 1, 2, 3], baseline=PIN).averted["infections"]
    table.has(averted, "Infections averted", rel=5e-3)
    table.has([2021, 2022, 2023, 2024], "Infections averted", column="to")
    assert table.cells("band", "Infections averted") == ["2020", "2021", "2022", "2023"]


def scenarios(table):
    expected = epigui.compare({OURS: SIRS, "Pin": PIN}, "Pin").to_dict()["scenarios"][OURS]
    table.has(expected["Rv"], "Rv")
    table.has(expected["doses_given"], "Doses given")
    table.has(expected["averted"]["infections"], "Infections averted")
    table.has(expected["averted"]["infections"], "Infections averted so far", time="2024")
    table.has(expected["share_averted"]["infections"], "Share of infections averted", unit="")
    for bound, end in zip(("low", "high"), draws().averted["infections"], strict=True):
        table.has(end, "Infections averted", bound=bound)


def fit(table):
    table.has([2, 9], "Number ill", "Data")
    table.has([2021, 2023], "Number ill", "Data", column="time")
    run = simulated(SIRS)
    table.has(np.interp(table.numbers("time", "Number ill"), 2020 + run.time, run.totals["I"]), "Number ill", rel=5e-3)


def fit_of_cases(table):
    counts = epigui.outcomes(SIRS, BANDS, times=[0, 1, 3]).counts["infections"]
    table.has(counts[:, 1], "Infections", band="5–<15", rel=5e-3)
    table.has([3, 4], "Infections", "Data", band="5–<15")
    table.has([2021, 2023], "Infections", "Data", band="5–<15", column="to")


def roots(table):
    root = complex(*np.ravel([epigui.analyze(SIRS).to_dict()["equilibria"][-1]["leading_root"]]))
    assert np.abs(table.numbers("x", "Endemic") + 1j * table.numbers("y", "Endemic") - root).min() < 1e-8


def characteristic(table):
    table.has(epigui.analyze(SIRS).equilibria[-1].force, "Steady states", column="x", rel=1e-5)


def bifurcation(table):
    (point,) = swept(SIRS, "infectiousness", 0.2, 1, 3).points
    table.has(point.at, "Transcritical", column="x", rel=1e-4)
    endemic = table.numbers("value", "Stable, endemic")
    assert endemic[-1] == pytest.approx(100 * epigui.analyze(SIRS).equilibria[-1].prevalence, rel=1e-4)


def final_size(table):
    ends = swept(OUTBREAK, "infectiousness", 1, 2, 3).to_pandas()
    table.has(100 * ends["final_size"].to_numpy(), "Final size")
    table.has([1, 1.5, 2], "Final size", column="x")


def parameter_map(table):
    grid = epigui.parameter_map(SIRS, ("infectiousness", 0.5, 2), ("recovery", 0.5, 2), "R0", levels=1)
    table.has(grid.values, "R₀")
    table.has(np.repeat(grid.x, len(grid.y)), "R₀", column="x")


def elasticities(table):
    for scenario, model in ((OURS, SIRS), ("Pin", PIN)):
        for name in ("recovery", "vaccination"):
            table.has(epigui.sensitivity(model).elasticities[f"curves.{name}"], name.capitalize(), scenario)
    assert not any(row["y"] for row in table.rows)


def plan(table):
    best = epigui.plan_vaccination(SIRS).model.curve("curves.vaccination")
    ages, rates = (table.numbers(name, "Best") for name in ("x", "value"))
    fine = np.linspace(0, 50, 50_001)
    assert np.trapezoid(rates, ages) == pytest.approx(np.trapezoid(best(fine), fine), rel=2e-3)
    assert set(table.cells("value", "Drawn")) == {"0.02"}


def impact(table):
    unvaccinated = epigui.analyze(SIRS.replace({"curves.vaccination": 0})).equilibria[-1]
    table.has(unvaccinated.mean_age_at_infection, "Mean age", x="0", rel=1e-4)
    table.has(unvaccinated.counts["infections"], "All cases", x="0", rel=1e-4)


def ranking(table):
    for name, correlation in draws().ranking.items():
        table.has(correlation, name.capitalize(), subject="Rᵥ")


def contacts(table):
    table.has(np.transpose(MIXING["contacts"]), "Contacts")
    table.has(np.repeat(MIXING["ages"], 3), "Contacts", column="from")


def curves(table):
    ages = table.numbers("x", "Vaccination", "Pin")
    away_from_the_step = np.abs(ages - 5) > 1e-3
    rates = table.numbers("value", "Vaccination", "Pin")
    assert rates[away_from_the_step] == pytest.approx(0.3 * (ages < 5)[away_from_the_step])


def words_alone(table):
    assert len(table.rows) >= 3
    assert all(row["note"] and not (row["x"] or row["value"]) for row in table.rows)


PINNED = {"pins": {"Pin": PIN}}
DRAWN = {**PINNED, "uncertainty": draws}
COUNTS = {"kind": "cases", "rows": [(0, 1, 0, 5, 1), (0, 1, 5, 15, 3), (1, 3, 0, 5, 2), (1, 3, 5, 15, 4)]}
MAP = {"vary": "infectiousness", "span": (0.5, 2), "vary_y": "recovery", "span_y": (0.5, 2), "quantity": "R0"}
CASES = [
    # The check, the view, its options, and the scene if that is more than SIRS.
    (profile, "profile", {}, PINNED),
    (pyramid, "pyramid", {}, PINNED),
    (incidence, "incidence", {}, {}),
    (serology, "serology", {"survey": SURVEY}, {}),
    (classes, "classes", {}, {"model": TWO_SEX}),
    (phase, "phase", {}, {"model": TWO_SEX}),
    (series, "series", {}, DRAWN),
    (series_by_band, "series", {"counts": "infections", "age_bands": [(0, 5), (5, 15)]}, PINNED),
    (lexis, "lexis", {}, {}),
    (cohort, "cohort", {}, {}),
    (outcomes, "outcomes", {"bands": BANDS}, DRAWN),
    (outcomes_by_cohort, "outcomes", {}, {**PINNED, "basis": {"baseline": "Pin", "by_cohort": True}}),
    (scenarios, "scenarios", {}, DRAWN),
    (fit, "fit", {}, {"data": ILL}),
    (fit_of_cases, "fit", {}, {"data": COUNTS}),
    (roots, "roots", {}, {}),
    (characteristic, "characteristic", {}, {}),
    (bifurcation, "bifurcation", {"vary": "infectiousness", "span": (0.2, 1)}, {}),
    (final_size, "final_size", {"vary": "infectiousness", "span": (1, 2)}, {"model": OUTBREAK}),
    (parameter_map, "map", {**MAP, "levels": 1}, {}),
    (elasticities, "elasticities", {}, PINNED),
    (plan, "plan", {}, {}),
    (impact, "impact", {}, {}),
    (ranking, "ranking", {}, DRAWN),
    (contacts, "contacts", {}, {"model": MEETING}),
    (curves, "curves", {}, PINNED),
    (words_alone, "diagram", {}, {}),
    (words_alone, "equations", {}, {}),
]


def scene_for(panel, given):
    """A heat map has few frames, and a sweep few values, since the window's own would take seconds."""
    model = given["model"]
    if panel.name in ("lexis", "cohort"):
        *_, last = progress(model, np.array(FRAMES, dtype=float), previews=False)
        return Scene(Scenario(model, progress=last))
    if panel.name in ("bifurcation", "final_size"):
        return Scene(Scenario(model, studies={panel.name: swept(model, panel.options.vary, *panel.options.span, 3)}))
    return scene_of(panels=[panel], **given)


def test_no_view_is_left_out():
    assert {name for _, name, _, _ in CASES} == set(VIEWS)


@pytest.mark.parametrize(
    ("check", "name", "options", "given"), CASES, ids=[f"{case[1]}-{case[0].__name__}" for case in CASES]
)
def test_a_views_table_is_what_the_api_gives(check, name, options, given, tmp_path):
    given = {"model": SIRS, "pins": (), **given}
    if "uncertainty" in given:
        given["uncertainty"] = draws()
    panel = panel_from({"view": name, **options}, given["model"])
    view = panel.view(scene_for(panel, given))
    write_views([view], tmp_path / "view.csv")
    with (tmp_path / "view.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    check(Table(rows))

    observed = [row for row in rows if row["value"]]
    assert all(row["scenario"] and row["quantity"] and row["bound"] for row in observed)
    on_screen = [column.cells for column in columns_of(view) if isinstance(column.cells, np.ndarray)]
    on_screen += [column.cells / 100 for column in columns_of(view) if column.caption.endswith("averted (%)")]
    shown = {f"{number + 0.0:.10g}" for cells in on_screen for number in cells.tolist()}
    assert {row["value"] for row in observed} <= shown


def test_bands_are_named_in_completed_years():
    assert band_names(np.array([0, 1, 5, 15, 65.0])) == ["0", "1–4", "5–14", "15–64", "65+"]
    assert band_names(np.array([0, 0.75, 2, 5])) == ["0–<0.75", "0.75–<2", "2–4", "5+"]
