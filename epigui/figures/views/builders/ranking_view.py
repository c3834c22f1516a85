"""Which uncertain range matters most."""

from collections.abc import Iterator

from epigui.analysis.studies.draws import DrawnKey
from epigui.analysis.studies.ranges import labels
from epigui.analysis.studies.uncertainty import Uncertainty
from epigui.analysis.text.uncertainty_sentences import deciding_symbol, terms_of_counts
from epigui.figures.views.builders.explore_views import ranked_bars
from epigui.figures.views.parts.options import Options
from epigui.figures.views.parts.scene import Scenario
from epigui.figures.views.parts.view import Axis, View
from epigui.model.programme.counts import averted_word, count_label


def ranking(scenario: Scenario, options: Options) -> View:
    title = "Which range matters most"
    draws = scenario.draws
    if draws is None:
        return View(title, message="Give some quantities a 95% range, from the Data menu, to see which matters most.")
    label_of = dict(zip(draws.values, labels(draws.model, draws.ranges), strict=True))
    across = Axis("Rank correlation", limits=(-1.05, 1.05))
    plots = []
    for result, correlations in _rankings(draws):
        if correlations:
            bars = [(label_of[name], correlation) for name, correlation in correlations.items()]
            plots.append(ranked_bars(bars, across, title=result))
    if not plots:
        if draws.fraction < 1:
            return View(title, message="There are too few draws so far to rank the ranges.")
        return View(title, message="None of these ranges changes the results.")
    return View(title, tuple(plots), columns=len(plots), remark=terms_of_counts(draws))


def _rankings(draws: Uncertainty) -> Iterator[tuple[str, dict[str, float]]]:
    """Each result that has been drawn, and its rank correlation with each range."""
    yield deciding_symbol(draws), draws.ranking
    prevalence = DrawnKey("series", "prevalence")
    runs = draws.of("run").stack(prevalence)
    if len(runs):
        yield "Peak prevalence", draws.ranked("run", prevalence, runs.max(axis=1))
    name = next(iter(draws.model.outcomes), "infections")
    counts = draws.counts(name, draws.baseline)
    if len(counts):
        result = f"{count_label(name)} {averted_word(name)}" if draws.baseline else count_label(name)
        yield result, draws.ranked("counts", DrawnKey("by band", name), counts.sum(axis=1))
