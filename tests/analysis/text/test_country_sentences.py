"""The country and its years go wherever the results do."""

import epigui
from epigui.analysis.edits.population_modes import with_mode
from epigui.analysis.text.comparison_sentences import changes
from epigui.analysis.text.country_sentences import about_the_country, country_line
from epigui.figures.views.builders.equations import equations
from epigui.figures.views.parts.options import Options
from epigui.figures.views.parts.scene import Scenario
from epigui.model.model import Model


def in_country(name: str, year: int, years: float = 2) -> Model:
    model = epigui.example("sirs").replace({"run.years": years, "run.tolerance": 0.02})
    return epigui.with_country(model, name, year, projected=True)


def test_a_model_with_no_country_says_nothing_of_one() -> None:
    assert country_line(epigui.example("sirs")) == about_the_country(epigui.example("sirs")) == ""


def test_the_line_says_when_the_figures_run_out() -> None:
    assert country_line(in_country("Chad", 2090, 10)) == "Chad, 2090 to 2100 · UN projection"
    assert country_line(in_country("Chad", 2090, 11)) == "Chad, 2090 to 2101 · UN projection, held from 2100"


def test_a_change_of_mode_alone_brings_no_projection_and_is_no_edit() -> None:
    there_and_back = with_mode(in_country("Chad", 2085), "stable").replace({"population.mode": "projected"})
    assert country_line(there_and_back) == "Chad, 2085 to 2087 · rates frozen at 2085"
    assert "Migration" not in about_the_country(there_and_back)


def test_the_users_own_country_is_text_and_is_not_credited_to_the_un() -> None:
    model = in_country("Chad", 2090).replace({"population.country": {"name": "<b>Oz", "year": 2090, "source": "A & B"}})
    assert country_line(model) == "<b>Oz, 2090 to 2092 · projection"
    card = epigui.analyze(model)._repr_html_()
    assert "&lt;b&gt;Oz, 2090 to 2092" in card
    assert "Source: A &amp; B" in card


def test_a_pin_differs_by_its_country_or_by_any_of_its_years() -> None:
    chad = in_country("Chad", 2080)
    assert changes(chad, in_country("Mali", 2090)) == "Changed since: the country (it was Chad from 2080)."
    rising, level = ({"years": [0, 5], "ages": [0], "values": [[1], [later]]} for later in (2, 1))
    before, after = (chad.replace({"curves.recovery": curve}) for curve in (rising, level))
    assert changes(before, after) == "Changed since: recovery."


def test_the_equations_have_births_and_migration_in_time() -> None:
    lines = " ".join(equations(Scenario(in_country("Chad", 2080)), Options()).equations)
    assert r"[\mu(a,t) - m(a,t)]" in lines
    assert "= c(t) -" in lines
    assert "stationary" not in lines and "e^{rt}" not in lines
