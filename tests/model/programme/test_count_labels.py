import pytest

from epigui.model.programme.counts import count_label, count_noun, is_cost


@pytest.mark.parametrize(
    ("name", "label", "noun"),
    [
        ("dalys", "DALYs", "DALYs"),
        ("qalys_lost", "QALYs lost", "QALYs lost"),
        ("ICU_days", "ICU days", "ICU days"),
        ("Hospital_stays", "Hospital stays", "hospital stays"),
        ("deaths", "Excess deaths", "excess deaths"),
    ],
)
def test_a_count_keeps_the_capitals_of_its_acronyms(name, label, noun):
    assert count_label(name) == label
    assert count_noun(name) == noun


def test_a_cost_is_known_by_its_name():
    assert [name for name in ("costs", "Hospital_Cost", "dalys", "doses") if is_cost(name)] == [
        "costs",
        "Hospital_Cost",
    ]
