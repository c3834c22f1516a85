import numpy as np
import pytest

import epigui
from epigui.model.file.examples import example, gallery
from epigui.support.resources import resource
from tests.cases import case

# Each row of the papers' results: an example, the status and source that it reaches, and its verdict.
ROWS = [
    ("sis-fades", "proved globally", "Thm 4.1(2)", "dies out"),
    ("sis", "proved globally", "Thms 4.1(1) and 5.3", "persists and settles"),
    ("sis-born-infected", "proved globally", "Thms 4.1(3) and 5.5", "persists"),
    ("sis-continuum", "proved", "Thm 4.1(4)", "continuum"),
    ("sirs-eliminated", "proved locally", "Thm 6", "Vaccination keeps the disease out"),
    ("sirs", "proved", "Thm 6", "damped waves"),
    ("sirs-fades", "proved globally", "Thm 7", "dies out"),
    ("sirs", "proved", "Thm 5", "persists"),
    ("sirs", "open problem", "Thm 5", "persists"),
    ("sirs-no-protection", "proved locally", "Thm 8", "persists"),
    ("sirs-continuum", "proved", "Thm 4", "continuum"),
    ("si-extinction", "proved globally", "Thms 4.5(2) and 5.2", "population dies out"),
    ("si", "proved", "Thm 4.5(1)", "holds the population"),
    ("si-outgrown", "proved", "Lemma 4.7 and Thm 5.1, as corrected", "grows without bound despite the disease"),
    ("si-replacement", "proved", "Props 4.1, 4.2 and 4.6", "continuum"),
    ("si-all-infected", "proved", "Props 4.3 and 4.4", "continuum"),
    ("si-all-infected", "proved locally", "Thm 5.3", "continuum"),
    ("sir-external", "proved", "Thm 3.3", "persists"),
    ("sir-external", "open problem", "Thm 3.4", "persists"),
    ("sir-external-unique", "proved", "Thm 3.4", "persists"),
    ("sir-external-continuum", "proved", "Lemma 2.6", "continuum"),
    ("two-sex-fades", "proved locally", "Thm 3", "dies out"),
    ("two-sex-all-infected", "proved locally", "Thm 4, as corrected", "everyone is infected"),
    ("sirs-oscillating", "erratum", "Thm 9", "never settles"),
    ("si-outgrown", "erratum", "Thm 4.8", "grows without bound despite the disease"),
    ("si-too-late", "erratum", "Thm 4.5(1)", "grows without bound despite the disease"),
]


@pytest.mark.parametrize(("name", "status", "source", "phrase"), ROWS)
def test_each_result_of_the_papers_is_reached(name, status, source, phrase):
    analysis = epigui.analyze(example(name))
    (finding,) = [each for each in analysis.findings if each.status == status and each.source.endswith(source)]
    assert finding.disagrees == (status == "erratum")
    assert not any(each.disagrees for each in analysis.findings if each.status.startswith("proved"))
    assert phrase in analysis.verdict


def test_the_gallery_lists_every_example_and_each_says_what_to_do():
    names = [name for names in gallery().values() for name in names]
    assert sorted(names) == sorted(path.stem for path in resource("examples").glob("*.toml"))
    for name in names:
        assert example(name).notes.startswith("Notice ") and "\nTry " in example(name).notes
    assert all("illustrative" in example(name).notes for name in gallery()["Lifelike diseases"])


@pytest.mark.parametrize(
    ("name", "sentence"),
    [
        ("sirs-measles", "The disease persists and settles in damped waves, 2.2 years apart."),
        ("two-sex-collapse", "The disease invades, and drives the population towards extinction."),
    ],
)
def test_sentences(name, sentence):
    assert epigui.analyze(case(name)).verdict == sentence


def test_theorems_are_not_quoted_outside_their_setting():
    assert epigui.analyze(case("sis-endemic", mode="free")).findings == ()


@pytest.mark.parametrize("name", ["si-outgrown", "si-too-late"])
def test_unbounded_growth_has_the_stated_rate(name):
    # The force reaches 1e11 a year, so a finer run is slow. The rate is right to 1% without it.
    run = epigui.simulate(example(name).replace({"run.years": 1500, "run.tolerance": 0.5}), times=[1300, 1500])
    stated = epigui.analyze(example(name)).to_dict()["long_run_growth_rate"]
    assert np.log(run.population[1] / run.population[0]) / 200 == pytest.approx(stated, rel=0.02)


def test_r0_splits_into_its_parts():
    parts = epigui.analyze(example("hepatitis-b")).to_dict()["parts"]["R0"]
    without = epigui.analyze(example("hepatitis-b").replace({"parameters.vertical_transmission": 0}))
    assert parts["horizontal"] == pytest.approx(without.thresholds["R0"])
    assert parts["vertical"] > 0.3


@pytest.mark.parametrize("name", [name for names in gallery().values() for name in names])
def test_every_example_runs_to_its_tolerance(name):
    assert epigui.simulate(example(name)).error <= example(name).tolerance


def test_the_verdict_names_the_waves_that_show_even_if_a_slower_root_leads():
    analysis = epigui.analyze(example("rubella"))
    assert 2 * 3.1416 / analysis.equilibria[-1].leading_root.imag == pytest.approx(72, abs=1)
    assert analysis.verdict == "The disease persists and settles in damped waves, 3.5 years apart."
