"""Coverage, efficacy, follows and pace in a model's file."""

import pytest

import epigui
from tests.cases import case, plain

DOSE = {"age": 0.75, "from": "S", "to": "R", "coverage": 0.8}
CAMPAIGN = {"year": 4, "from": "S", "to": "R", "coverage": 0.8, "ages": [1, 5]}
MODEL = plain("sirs").replace({"run.start_year": 2020})


@pytest.mark.parametrize(
    ("key", "change", "complaint"),
    [
        ("routine", {"coverage": 1.2}, "The coverage of the dose at 9 months: it is 1.2"),
        ("routine", {"efficacy": 95}, "The efficacy of the dose at 9 months: it is 95"),
        ("routine", {"follows": True}, "the dose at 9 months is to follow another, but no dose comes before it"),
        ("routine", {"follows": "yes"}, "the dose at 9 months: follows is true or false"),
        ("routine", {"share": 0.5}, "the dose at 9 months: give coverage and efficacy, or share alone"),
        ("routine", {"coverage": None}, "the dose at 9 months: it needs a coverage"),
        ("routine", {"coverage": "0.1*a"}, "The coverage of the dose at 9 months: this formula can name parameters"),
        ("campaigns", {"coverage": "120%"}, "The coverage of the campaign in year 2024: it is 1.2"),
        ("campaigns", {"pace": -5}, r"The pace of the campaign in year 2024: it is negative \(-5\)\.$"),
        ("campaigns", {"pace": "1/0"}, "The pace of the campaign in year 2024: it is undefined: look"),
        ("campaigns", {"pace": "suply/day"}, 'The pace of the campaign in year 2024: .*"suply"'),
        ("campaigns", {"ages": [[0, 5], [9, 20]]}, "the campaign in year 2024: several ranges .* need a pace"),
        (
            "campaigns",
            {"ages": [[9, 20], [0, 10]], "pace": 1},
            "2024: the ages 0 to under 10 and 9 to under 20 overlap",
        ),
        ("campaigns", {"ages": [[0, 5], 9], "pace": 1}, "the campaign in year 2024: ages must be a rising pair"),
        ("campaigns", {"ages": [[age, age + 1] for age in range(21)], "pace": 1}, "at most 20 ranges"),
    ],
)
def test_bad_input_names_the_dose(key, change, complaint):
    entry = {"routine": DOSE, "campaigns": CAMPAIGN}[key] | change
    with pytest.raises(epigui.InputError, match=complaint):
        MODEL.replace({key: [{name: value for name, value in entry.items() if value is not None}]})


def test_a_timeline_that_takes_a_campaign_past_everyone_is_refused():
    rising = {"parameters.reach": 0.8, "timelines.reach": {"years": [0, 4], "values": [1, 1.5]}}
    with pytest.raises(epigui.InputError, match=r"The coverage of the campaign in year 2024: it is 1\.2"):
        MODEL.replace({"campaigns": [CAMPAIGN | {"coverage": "reach"}], **rising})


@pytest.mark.parametrize(
    ("edits", "lowest"),
    [
        ({"campaigns": [CAMPAIGN]}, 1),
        ({"routine": [DOSE]}, 2),
        ({"routine": [DOSE | {"efficacy": 0.9}]}, 3),
        ({"routine": [DOSE, DOSE | {"age": 2, "follows": True}]}, 3),
        ({"campaigns": [CAMPAIGN | {"efficacy": 0.9}]}, 3),
        ({"campaigns": [CAMPAIGN | {"coverage": "reach"}], "parameters.reach": 0.5}, 3),
        ({"campaigns": [CAMPAIGN | {"pace": 100, "ages": [[9, 20], [0, 5]]}]}, 3),
    ],
)
def test_it_is_saved_in_the_lowest_format_that_holds_it(edits, lowest, tmp_path):
    model = plain("sirs").replace(edits)
    epigui.save(model, tmp_path / "model.toml")
    assert model.to_dict()["format"] == lowest
    assert epigui.load(tmp_path / "model.toml") == model


def test_the_model_of_one_year_drops_what_only_a_campaign_names():
    table = case("custom-bistable").to_dict()
    table["parameters"]["reach"] = 0.5
    table["structure"]["controls"] = ["reach"]
    table |= {"format": 3, "campaigns": [CAMPAIGN | {"to": "V", "coverage": "reach"}]}
    assert epigui.from_dict(table).at(9).to_dict() == case("custom-bistable").to_dict()


def test_girls_and_boys_each_follow_their_own_first_dose():
    table = case("forces-two-sexes").to_dict() | {"format": 3}
    girls, *_, protected = table["structure"]["compartments"]
    boys = next(name for name in table["structure"]["compartments"][1:] if name.startswith("S"))
    first = [DOSE | {"from": name, "to": protected, "efficacy": 0.5} for name in (girls, boys)]
    first[1]["coverage"] = 0
    second = [dose | {"age": 2, "coverage": 0.8, "follows": True} for dose in first]
    both, girls_alone = (
        epigui.from_dict(table | {"routine": doses}) for doses in (first + second, [first[0], second[0]])
    )
    assert epigui.analyze(both).thresholds["Rv"] == pytest.approx(epigui.analyze(girls_alone).thresholds["Rv"])
