"""Each addition of format 2 against a simpler model that must behave alike."""

import numpy as np
import pytest

import epigui
from epigui.model.file.examples import example
from epigui.model.file.model_file import to_text
from epigui.model.model import build
from epigui.model.structure.custom import structure_from
from tests.cases import CASES, MIXING, case, changed

FORMAT_2 = ("rates", "forces", "births", "programme", "outbreak")
SHARED = {
    "population.max_age": 80,
    "population.births": 1000,
    "curves.mortality": "0.004 + 3e-5*exp(0.095*a)",
    "curves.fertility": {"ages": [15, 25, 45], "values": [0, 0.09, 0]},
    "curves.susceptibility": "0.5 + exp(-a/15)",
    "curves.infectiousness": 2e-5,
    "run.years": 40,
}


def custom(compartments, infected, flows, values, **table):
    flows = [dict(zip(("from", "to", "rate"), each.split(" ", 2), strict=True)) for each in flows]
    table |= {"compartments": compartments.split(), "infected": infected.split(), "flows": flows}
    return build(structure_from(table), SHARED | values)


def assert_alike(first, second):
    one, other = epigui.analyze(first), epigui.analyze(second)
    assert one.thresholds["R0"] == pytest.approx(other.thresholds["R0"], rel=1e-6)
    ours, theirs = one.equilibria[-1], other.equilibria[-1]
    assert ours.prevalence == pytest.approx(theirs.prevalence, rel=1e-6) and ours.prevalence > 0
    # Two sexes have further roots, of disturbances that tell the sexes apart.
    assert any(root == pytest.approx(theirs.leading_root, rel=1e-4) for root in ours.stability.roots)
    runs = [epigui.simulate(each, np.linspace(0, 40, 9)).prevalence for each in (first, second)]
    assert runs[0] == pytest.approx(runs[1], abs=1e-3 * runs[1].max())


@pytest.mark.parametrize("extra", [{}, {"mixing": MIXING, "curves.infectiousness": 3e-4}], ids=["one group", "matrix"])
def test_equal_sexes_are_one_sex(extra):
    one = custom("S I R", "I", ["S I force", "I R 0.4"], {"initial.I": 0.01} | extra)
    two = custom(
        "Sf Sm If Im Rf Rm",
        "If Im",
        ["Sf If men", "Sm Im women", "If Rf 0.4", "Im Rm 0.4"],
        {"initial.Sm": 0.495, "initial.If": 0.005, "initial.Im": 0.005} | extra,
        forces={"men": {"Im": 2}, "women": {"If": 2}},
        mothers=["Sf", "If", "Rf"],
        births={"others": {"Sf": 0.5, "Sm": 0.5}},
    )
    assert_alike(two, one)


def test_stages_are_the_chain_written_out():
    staged = custom("S I R", "I", ["S I force", "I R 0.3", "I death 0.002*a"], {"initial.I": 0.03}, stages={"I": 3})
    flows = ["S I1 force", "I1 I2 3*(0.3 + 0.002*a)", "I2 I3 3*(0.3 + 0.002*a)", "I3 R 0.9", "I3 death 0.006*a"]
    assert_alike(staged, custom("S I1 I2 I3 R", "I1 I2 I3", flows, {f"initial.I{k}": 0.01 for k in (1, 2, 3)}))


def test_a_table_of_births_is_q():
    flows, start = ["S I force", "I S 0.4"], {"initial.I": 0.01}
    by_q = custom("S I", "I", flows, start | {"parameters.vertical_transmission": 0.6})
    assert_alike(custom("S I", "I", flows, start, births={"I": {"S": 0.4, "I": 0.6}}), by_q)


def test_a_parameter_in_a_published_models_curve():
    named = case("sirs-school").replace({"curves.recovery": "2*half", "parameters.half": 26})
    assert epigui.analyze(named).thresholds == pytest.approx(
        epigui.analyze(case("sirs-school", recovery=52)).thresholds
    )
    found = epigui.sensitivity(named).elasticities
    assert found["parameters.half"] == pytest.approx(found["curves.recovery"], rel=1e-5)


def test_strains_coexist_when_each_can_invade_the_other():
    both = epigui.analyze(example("two-strains"))
    assert both.strains["strain_b"]["R0"] == pytest.approx(0.75 * both.strains["strain_a"]["R0"])
    assert "Both strains coexist" in both.verdict
    # With complete cross-immunity, the invasion number is the ratio of the two R0.
    one = epigui.analyze(changed(example("two-strains"), protection=1))
    at_a = next(state for state in one.equilibria if state.strains == ("strain_a",))
    assert at_a.invasion_numbers == {"strain_b": pytest.approx(0.75, rel=1e-6)}
    assert "Only strain_a persists, and strain_b dies out" in one.verdict


def test_a_free_population_with_two_sexes_grows_at_lotkas_rate():
    model = case("forces-two-sexes", mode="free", fertility="0.1*(20 <= a < 45)", If=0, Im=0, years=300)
    run = epigui.simulate(model, [280, 300])
    rate = epigui.analyze(model).to_dict()["demography"]["growth_rate"]
    assert np.log(run.population[1] / run.population[0]) / 20 == pytest.approx(rate, rel=0.01)


@pytest.mark.parametrize("name", [each for each in CASES if each.startswith((*FORMAT_2, "custom", "sis"))])
def test_a_model_is_saved_whole_in_the_lowest_format_that_holds_it(name):
    text = to_text(case(name))
    assert epigui.loads(text) == case(name)
    assert text.startswith(f"format = {2 if name.startswith(FORMAT_2) else 1}")
