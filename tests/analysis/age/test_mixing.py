import numpy as np
import pytest

import epigui
from epigui.analysis.age.mesh import model_mesh
from epigui.analysis.age.system import AgeSystem
from epigui.model.structure.contact_matrix import ContactMatrix
from tests.cases import MIXING, case, changed, plain


def test_a_rank_one_matrix_is_proportionate_mixing():
    ages, risk, spread, sizes = (
        [0, 7.3, 20],
        np.array([1, 2, 0.5]),
        np.array([0.03, 0.01, 0.02]),
        np.array([7.3, 12.7, 30]),
    )
    steps = {"ages": ages, "interpolation": "step"}
    shared = {"recovery": 0.3, "waning": 0.05, "vertical_transmission": 0.3, "I": 0.01, "years": 40, "tolerance": 1e-4}
    proportionate = plain(
        "sirs", susceptibility={**steps, "values": risk}, infectiousness={**steps, "values": spread}, **shared
    )
    matrix = {"ages": ages, "contacts": (np.outer(risk, spread * sizes) / 365.25).tolist()}
    grouped = plain("sirs", infectiousness=1, **shared).replace({"mixing": matrix})
    one, other = epigui.analyze(proportionate), epigui.analyze(grouped)
    assert other.thresholds == pytest.approx(one.thresholds, rel=1e-6)
    assert other.equilibria[1].prevalence == pytest.approx(one.equilibria[1].prevalence, rel=1e-6)
    assert other.equilibria[1].leading_root == pytest.approx(one.equilibria[1].leading_root, rel=1e-5)
    assert (other.findings, "not ruled out" in other.to_dict()["caveats"][-1]) == ((), True)
    runs = [epigui.simulate(each, np.arange(40.0)).prevalence for each in (proportionate, grouped)]
    assert runs[1] == pytest.approx(runs[0], abs=2e-4 * runs[0].max())


def test_a_row_is_the_person_and_a_column_the_people_met():
    # The young meet the old and the old meet nobody, so infection can only pass from old to young.
    model = plain("sis", infectiousness=0.01, years=0.01).replace(
        {"mixing": {"ages": [0, 10], "contacts": [[0, 2], [0, 0]]}}
    )
    from_old, from_young = (epigui.simulate(changed(model, I=who), [0.01]) for who in ("0.5*(a > 20)", "0.5*(a < 5)"))
    assert from_old.profiles["I"][0, 20] == pytest.approx(-np.expm1(-365.25 * 2 * 0.01 * 0.375 * 0.01), rel=1e-3)
    assert from_young.force[0] == 0


def test_many_alike_groups_have_the_roots_of_one():
    one = case("sis-endemic").replace({"mixing": ContactMatrix((0.0,), ((12.0,),)), "curves.infectiousness": 1e-3})
    ages = tuple(np.arange(0.0, 60, 5))
    grouped = one.replace({"mixing": ContactMatrix(ages, ((1.0,) * 12,) * 12)})
    sizes = AgeSystem(grouped, model_mesh(grouped)).group_sizes
    many = one.replace({"mixing": ContactMatrix(ages, (tuple(12 * sizes / sizes.sum()),) * 12)})
    expected, found = (epigui.analyze(each).equilibria for each in (one, many))
    assert [state.stable for state in found] == [False, True]
    assert [state.leading_root for state in found] == pytest.approx(
        [state.leading_root for state in expected], rel=1e-4
    )


def test_splitting_each_group_in_four_changes_no_state_and_no_root():
    ages, contacts = np.array(MIXING["ages"]), np.array(MIXING["contacts"])
    model = epigui.scale_to(plain("sis", recovery=0.5).replace({"mixing": MIXING}), "infectiousness", "R0", 3)
    # Nobody dies, so equal parts of a group hold equal numbers, and each takes a quarter of its contacts.
    parts = (ages[:, None] + np.diff(ages, append=50)[:, None] * np.arange(4) / 4).ravel()
    split = model.replace({"mixing": {"ages": parts, "contacts": np.kron(contacts, np.full((4, 4), 0.25))}})
    for few, many in zip(epigui.analyze(model).equilibria, epigui.analyze(split).equilibria, strict=True):
        assert (many.stable, many.prevalence) == (few.stable, pytest.approx(few.prevalence, rel=1e-6))
        assert many.leading_root == pytest.approx(few.leading_root, abs=1e-4)
