"""The line under the rows of a programme."""

from epigui.analysis.text.programme_notices import notice_of
from epigui.model.changing.susceptible import susceptible_of
from tests.cases import case


def test_a_dose_for_one_sex_says_that_both_are_counted():
    model = case("forces-two-sexes")
    girls, boys = susceptible_of(model)
    doses = [{"age": 12, "from": name, "to": model.structure.names[-1], "coverage": 0.8} for name in (girls, boys)]
    of_one, of_both = (model.replace({"routine": routine}) for routine in (doses[:1], doses))
    assert notice_of(of_one, of_one.routine[0]).endswith(f"even those in {boys}.")
    assert notice_of(of_both, of_both.routine[0]).startswith("It is one injection")
