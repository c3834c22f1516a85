import pytest

from epigui.analysis.text.durations import arrow_note, flow_sentence
from epigui.model.changing.restructuring import with_flow
from epigui.model.file.examples import example

SEIR = example("seir")
INFECTION, ONSET, RECOVERY, VACCINATION = range(4)


@pytest.mark.parametrize(
    ("rate", "note"),
    [
        ("1/7 days", "7 days"),
        ("0.143/day", "7 days"),
        ("1/7", "7 years"),
        ("1/180 days", "180 days"),
        ("2", "6 months"),
        ("1/day", "1 day"),
        ("4/day", "6 hours"),
        ("1/(5 days + a/20*day)", "5–10 days"),
        ("10*(a < 5)", ""),
        ("0", ""),
    ],
)
def test_an_arrow_has_its_duration_in_the_unit_that_people_use(rate, note):
    assert arrow_note(SEIR.replace({"curves.recovery": rate}), RECOVERY) == note


def test_forced_zero_and_changing_flows_claim_no_duration():
    changing = SEIR.replace({"changes": [{"year": 1, "vary": "recovery", "factor": 2}]})
    assert not any([arrow_note(SEIR, INFECTION), arrow_note(SEIR, VACCINATION), arrow_note(changing, RECOVERY)])
    assert "no fixed duration" in flow_sentence(SEIR, INFECTION)
    assert "nobody moves" in flow_sentence(SEIR, VACCINATION)
    assert "before its changes in time" in flow_sentence(changing, RECOVERY)


def test_one_of_several_ways_out_is_not_called_the_stay():
    model = with_flow(SEIR.replace({"curves.onset": "1/6 days"}), None, "E", "R", "1/3 days")
    assert arrow_note(model, ONSET) == "6 days†"
    assert flow_sentence(model, ONSET).endswith(
        "1/rate is 6 days. With its other ways out, the mean stay in E is 2 days."
    )
    vaccinated = SEIR.replace({"curves.vaccination": 0.1})
    assert flow_sentence(vaccinated, VACCINATION).endswith("S has other ways out, so a stay is shorter.")
