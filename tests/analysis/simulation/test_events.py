import numpy as np
import pytest
from scipy.stats import gamma

import epigui
from epigui.model.file.examples import example
from epigui.model.file.model_file import to_text
from tests.cases import case, plain


def test_seasons_have_their_closed_form():
    # While nearly everyone is susceptible, log I grows at β·(1 + swing·cos) − γ.
    run = epigui.simulate(
        plain(
            "sis",
            infectiousness=0.1,
            recovery=5,
            I=1e-9,
            amplitude=0.4,
            peak=0.25,
            years=0.75,
            max_age=1000,
            births=0.05,
            tolerance=1e-4,
        )
    )
    assert np.log(run.prevalence / 1e-9) == pytest.approx(
        2 * (np.sin(2 * np.pi * (run.time - 0.25)) + 1) / (2 * np.pi), abs=2e-3
    )


def test_seasonal_measles_has_a_two_year_cycle():
    run = epigui.simulate(example("measles-seasonal"), np.arange(32, 40, 0.01))
    yearly = run.prevalence.reshape(8, 100).max(axis=1)
    assert yearly[2:] == pytest.approx(yearly[:-2], rel=0.2)
    assert max(yearly[0] / yearly[1], yearly[1] / yearly[0]) > 2.5


@pytest.mark.parametrize(
    "name", ["recovery", "susceptibility", "infectiousness", "vertical_transmission", "mortality", "fertility"]
)
def test_after_a_dated_change_the_run_settles_where_the_changed_model_does(name):
    model = plain(
        "sis",
        mode="free" if name == "mortality" else "stationary",
        mortality=0.01,
        recovery=0.1,
        vertical_transmission=0.4,
        I=0.1,
        years=150,
    )
    dated = model.replace({"changes": [{"year": 7.3, "vary": name, "factor": 0.7}]})
    assert (
        epigui.loads(to_text(dated)) == dated
        and "without dated changes" in epigui.analyze(dated).to_dict()["caveats"][-1]
    )
    before, after = (epigui.simulate(each, [7.3, 150]) for each in (model, dated))
    assert after.prevalence[0] == pytest.approx(before.prevalence[0], rel=1e-3)
    if name == "mortality":
        assert epigui.simulate(dated, [8.3]).population / epigui.simulate(model, [8.3]).population == pytest.approx(
            np.exp(0.003), rel=1e-4
        )
        return
    key = model.structure.key_of(name) if name != "fertility" else "population.births"
    target = model.replace({key: 0.7 * model.peak(key)})
    assert after.prevalence[1] == pytest.approx(epigui.analyze(target).equilibria[-1].prevalence, rel=1e-3)


def test_a_campaign_moves_its_share_of_its_ages():
    campaign = {"year": 3.1, "from": "S", "to": "R", "share": 0.8, "ages": [1.5, 14]}
    run = epigui.simulate(plain("sirs", years=10).replace({"campaigns": [campaign]}), [3.1, 3.2, 10])
    assert run.totals["R"] == pytest.approx([0, 10, 10])
    assert np.interp([8, 9, 20.5, 21.5], run.ages, run.profiles["R"][2]) == pytest.approx([0, 0.8, 0.8, 0], abs=1e-9)


@pytest.mark.parametrize("year", [0, 5, 5.3])
def test_empty_stages_fill_after_a_campaign_and_give_an_erlang_period(year):
    table = case("rates-stages").to_dict()
    table["structure"]["stages"], table["initial"] = {"E": 12, "I": 12}, {"I": 0}
    table["curves"] |= {"mortality": 0, "infectiousness": 0}
    table["campaigns"] = [{"year": year, "from": "S", "to": "E", "share": 0.001, "ages": [2, 30]}]
    since = np.array([0.1, 0.3, 0.5, 0.8, 4])
    latent = epigui.simulate(epigui.from_dict(table), year + since).totals["E"]
    seeded = 0.001 * 28 * table["population"]["births"]
    assert latent / seeded == pytest.approx(gamma.sf(since, 12, scale=0.5 / 12), abs=1e-4)
