import epigui
from epigui.analysis.text.programme_facts import programme_facts


def test_a_report_can_state_the_whole_programme():
    words = "S → V, coverage 75%, efficacy 70%; ages 65+, then 20–<65, then 0–<20; 50,000 doses a day"
    assert list(programme_facts(epigui.example("influenza-limited-supply"))) == [
        ("Roll-out on day 0", words),
        ("Disease deaths", "infections × fatality"),
    ]
    campaign = {"year": 5, "from": "S", "to": "R", "share": 0.5, "ages": [1, 5], "repeat": 3, "until": 20}
    dose, held, _deaths = programme_facts(epigui.example("measles-kenya").replace({"campaigns": [campaign]}))
    assert dose[0] == "Dose at 9 months"
    assert held == ("Campaign in year 2025", "S → R, coverage 50%; ages 1–<5; every 3 years until year 2040")
