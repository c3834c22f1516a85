"""An endemic start on people who are not the state's."""

import pytest

import epigui
from epigui.analysis.edits.restart import with_balanced_start
from epigui.analysis.steady.start_balance import start_imbalance
from epigui.cli import main
from tests.cases import case

ENDEMIC = {"run.start": "endemic"}
OWN_PEOPLE = ENDEMIC | {"population.start": "3*(100 - a)"}


def measles_in(country):
    return epigui.with_country(epigui.example("measles-kenya"), country)


def first_days(model):
    return epigui.simulate(model.replace({"run.years": 0.1}), [0, 0.1])


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: measles_in("South Korea"), "ages"),
        (lambda: measles_in("Nigeria"), "ages"),
        (lambda: case("sirs-vaccinated").replace(OWN_PEOPLE), "ages"),
        (lambda: case("si-regulated").replace(ENDEMIC), "free population"),
        (lambda: case("rates-tuberculosis").replace(ENDEMIC), "deaths"),
    ],
)
def test_it_is_what_the_run_shows_and_the_mend_removes_it(make, cause):
    model = make()
    imbalance = start_imbalance(model)
    before = first_days(model)
    assert imbalance.cause == cause
    assert imbalance.factor == pytest.approx(before.reproduction[0], rel=0.01)
    if cause == "deaths":
        return
    mended = with_balanced_start(model)
    after = first_days(mended)
    assert start_imbalance(mended) is None
    assert after.reproduction[0] == pytest.approx(1, rel=0.01)
    assert epigui.analyze(mended).thresholds == pytest.approx(epigui.analyze(model).thresholds, rel=1e-3)
    if cause == "ages":
        assert after.population[0] == pytest.approx(before.population[0], rel=1e-4)


def test_a_season_and_a_campaign_on_the_first_day_are_not_taken_for_it():
    campaign = {"year": 0, "ages": [0, 15], "from": "S", "to": "R", "share": 0.8}
    korea = measles_in("South Korea")
    timed = korea.replace({"season.amplitude": 0.3, "campaigns": [campaign]})
    assert start_imbalance(timed).factor == pytest.approx(start_imbalance(korea).factor)
    assert start_imbalance(with_balanced_start(timed)) is None


def test_an_outside_source_is_not_taken_for_it():
    model = epigui.example("sir-external").replace(ENDEMIC | {"curves.mortality": 0.02})
    usual = model.replace({"population.start": f"{model.births}*exp(-0.02*a)"})
    assert first_days(usual).reproduction[0] < 0.95
    assert start_imbalance(usual) is None


@pytest.mark.parametrize("command", ["analyze", "outcomes"])
def test_the_commands_say_why_and_what_to_change(command, tmp_path, capsys):
    epigui.save(measles_in("Nigeria").replace({"run.years": 2}), tmp_path / "model.toml")
    assert main([command, str(tmp_path / "model.toml")]) == 0
    text = " ".join(capsys.readouterr().out.split())
    assert "The real ages differ from those of the stable population, which lowers R(t) by 6%." in text
    assert "counts are partly its result" in text and "remove population.start" in text
