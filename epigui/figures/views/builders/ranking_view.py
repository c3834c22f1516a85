"""Which uncertain range matters most."""

from collections.abc import Iterator
from dataclasses import replace

from epigui.analysis.studies.ranges import labels
from epigui.analysis.studies.uncertainty import Uncertainty
from epigui.analysis.text.uncertainty_sentences import deciding_symbol
from epigui.figures.views.builders.explore_views import ranked_bars
from epigui.figures.views.parts.options import Options
from epigui.figures.views.parts.scene import Scenario
from epigui.figures.views.parts.view import Axis, View
from epigui.model.programme.doses import count_label


def ranking(scenario: Scenario, options: Options) -> View:
    found, title = scenario.draws, "Which range matters most"
    if found is None:
        return View(title, message="Give some quantities a 95% range, from the Data menu, to see which matters most.")
    names = dict(zip(found.values, labels(found.model, found.ranges), strict=True))
    across = Axis("Rank correlation", limits=(-1.05, 1.05))
    plots = [
        replace(ranked_bars([(names[name], value) for name, value in each.items()], across), title=what)
        for what, each in _rankings(found)
        if each
    ]
    if not plots:
        return View(title, message="Sampling…" if found.fraction < 1 else "None of these ranges changes the results.")
    return View(title, tuple(plots), len(plots))


def _rankings(found: Uncertainty) -> Iterator[tuple[str, dict[str, float]]]:
    model = found.model
    yield deciding_symbol(found), found.ranking
    if len(runs := found.of("run").stack("prevalence")):
        yield "Peak prevalence", found.ranked("run", "prevalence", runs.max(axis=1))
    name = next(iter(model.outcomes), "infections")
    if len(counts := found.counts(name, found.baseline)):
        what = count_label(name) + " averted" * bool(found.baseline)
        yield what, found.ranked("counts", f"bands/{name}/", counts.sum(axis=1))
