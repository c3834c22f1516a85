import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

import epigui
from epigui.analysis.edits.dose_timing import timing_of, with_yearly_coverage
from epigui.model.structure.published import PAST_EVERY_AGE
from epigui.ui.editors.programme.picture import ProgrammePicture
from epigui.ui.editors.programme.picture_grips import Hold
from epigui.ui.editors.programme.programme_panel import ProgrammePanel
from epigui.ui.state.document import Document
from epigui.work.parts import Work
from tests.ui.driver import LEFT, PLAIN

CAMPAIGN = {"year": 6, "from": "S", "to": "R", "ages": [1, 15], "coverage": 0.9, "repeat": 6, "until": 24}
KENYA = epigui.example("measles-kenya").replace(
    {
        "parameters.second": 0.6,
        "routine": [
            {"age": 0.75, "from": "S", "to": "R", "coverage": "coverage", "efficacy": "efficacy"},
            {"age": 1.5, "from": "S", "to": "R", "coverage": "second", "efficacy": 0.95, "follows": True},
        ],
        "campaigns": [CAMPAIGN],
    }
)
DAY = 1 / 365.25


class Hand:
    """Works a picture at places that are given as a year of the run and an age."""

    def __init__(self, qtbot, model):
        self.document = Document(Work(model))
        self.picture = ProgrammePicture(self.document)
        self.chosen = []
        self.picture.chosen.connect(self.chosen.append)
        qtbot.addWidget(self.picture)
        self.picture.resize(600, 150)
        self.picture.show()
        qtbot.waitExposed(self.picture)

    @property
    def model(self):
        return self.document.model

    def pixel(self, year, age):
        scale = self.picture.laid_out().scale
        return QPoint(round(scale.x(year)), round(scale.y(age)))

    def drag(self, *path, release=True):
        pixels = [place if isinstance(place, QPoint) else self.pixel(*place) for place in path]
        QTest.mousePress(self.picture, LEFT, PLAIN, pixels[0])
        for pixel in pixels[1:]:
            QTest.mouseMove(self.picture, pixel)
            QApplication.processEvents()
        if release:
            QTest.mouseRelease(self.picture, LEFT, PLAIN, pixels[-1])


def let_layouts_settle():
    """A request for another size takes one turn of the event loop for each level of widgets."""
    for _ in range(8):
        QApplication.processEvents()


def test_a_click_chooses_and_changes_nothing(qtbot):
    hand = Hand(qtbot, KENYA)
    for place in ((27, 0.75), (27, 1.5), (6, 5)):
        hand.drag(place)
    assert hand.chosen == [*KENYA.routine, *KENYA.campaigns]
    assert hand.document.history.count() == 0


def test_a_dose_is_dragged_to_a_round_age_in_one_step_of_undo(qtbot):
    hand = Hand(qtbot, KENYA)
    hand.drag((27, 0.75), (27, 0.6), (27, 0.51), release=False)
    assert hand.model.routine[0].age == 0.5
    assert hand.picture.read_out.text() == "at 6 months"
    QTest.mouseRelease(hand.picture, LEFT)
    assert hand.chosen[-1] == hand.model.routine[0]
    assert hand.document.history.count() == 1
    assert not hand.document.is_in_gesture
    hand.document.history.undo()
    assert hand.model.routine == KENYA.routine


def test_a_dose_that_passes_the_first_is_followed_by_it(qtbot):
    hand = Hand(qtbot, KENYA)
    hand.drag((27, 1.5), (27, 1), (27, 0.25))
    assert [(dose.age, dose.coverage, dose.follows) for dose in hand.model.routine] == [
        (0.25, "second", False),
        (0.75, "coverage", True),
    ]
    assert hand.chosen[-1] == hand.model.routine[0]


def test_the_handles_of_a_dose_set_its_first_year_and_its_phasing_in(qtbot):
    hand = Hand(qtbot, KENYA)
    hand.drag((3, 0.75), (10.2, 0.75))
    assert timing_of(hand.model, hand.model.routine[0]) == (10, 5)
    hand.drag((15, 0.75), (2, 0.75))
    assert timing_of(hand.model, hand.model.routine[0]) == (10, 0)
    layout = hand.picture.laid_out()
    hand.drag(layout.handles(layout.bands[0])[Hold.PHASE_IN].toPoint(), (14, 0.75))
    assert timing_of(hand.model, hand.model.routine[0]) == (10, 4)
    hand.drag((27, 1.5), (29, 1.5))
    assert timing_of(hand.model, hand.model.routine[1]) == (2, 0)


def test_a_campaign_is_dragged_in_time_in_age_and_by_a_repeat(qtbot):
    hand = Hand(qtbot, KENYA)
    hand.drag((6, 5), (9, 5))
    hand.drag((21, 5), (17, 5))
    hand.drag((9, 15), (9, 5))
    hand.drag((9, 1), (9, 2))
    (campaign,) = hand.model.campaigns
    assert (campaign.year, campaign.until, campaign.repeat, campaign.ranges) == (9, 27, 4, ((2, 5),))
    assert hand.document.history.count() == 4


def test_of_two_handles_that_touch_the_nearer_is_taken(qtbot):
    hand = Hand(qtbot, KENYA.replace({"campaigns": [CAMPAIGN | {"year": 8, "ages": [1, 80]}]}))
    layout = hand.picture.laid_out()
    holds = [layout.grip_at(QPointF(hand.pixel(8, age))).hold for age in (0.75, 1)]
    assert holds == [Hold.PHASE_IN, Hold.YOUNGEST]


def test_the_axes_hold_still_and_escape_takes_the_drag_back(qtbot):
    hand = Hand(qtbot, KENYA)
    before = hand.pixel(10, 2)
    hand.drag((6, 15), (6, 3), (6, 0), release=False)
    assert hand.model.campaigns[0].ranges == ((1, 3),)
    assert hand.pixel(10, 2) == before
    QTest.keyClick(hand.picture, Qt.Key.Key_Escape)
    QTest.mouseMove(hand.picture, hand.pixel(6, 8))
    QTest.mouseRelease(hand.picture, LEFT)
    assert hand.model == KENYA
    assert hand.document.history.count() == 0
    assert hand.chosen[-1] == KENYA.campaigns[0]


def test_infant_doses_can_be_taken_beside_a_campaign_for_nearly_everyone(qtbot):
    hand = Hand(qtbot, KENYA.replace({"campaigns": [CAMPAIGN | {"ages": [0, 80]}]}))
    layout = hand.picture.laid_out()
    first, second = map(layout.track, layout.bands)
    assert not first.intersects(second)
    assert [layout.grip_at(QPointF(hand.pixel(27, age))).entry.age for age in (0.75, 1.5)] == [0.75, 1.5]
    hand.drag((6, 80), hand.pixel(6, 80) - QPoint(0, 40))
    assert hand.model.campaigns[0].ranges == ((0, PAST_EVERY_AGE),)


def test_one_injection_for_two_compartments_moves_as_one(qtbot):
    doses = [{"age": 0, "from": name, "to": "V", "coverage": "coverage"} for name in "SA"]
    hand = Hand(qtbot, epigui.example("hepatitis-b-birth-dose").replace({"routine": doses}))
    assert len(hand.picture.laid_out().bands) == 1
    hand.drag((50, 0), (50, 0.5))
    hand.drag((5, 0.5), (20, 0.5))
    assert [(dose.age, timing_of(hand.model, dose)) for dose in hand.model.routine] == [(0.5, (20, 10))] * 2


def test_an_injection_with_a_plain_number_is_delayed_as_one(qtbot):
    doses = [{"age": 0, "from": name, "to": "V", "coverage": 0.7} for name in "SA"]
    hand = Hand(qtbot, epigui.example("hepatitis-b-birth-dose").replace({"routine": doses}))
    hand.drag((0, 0), (20, 0))
    assert [timing_of(hand.model, dose) for dose in hand.model.routine] == [(20, 0)] * 2
    assert len(hand.picture.laid_out().bands) == 1


def test_yearly_coverage_is_shown_and_no_drag_loses_it(qtbot):
    model = with_yearly_coverage(KENYA, KENYA.routine[0], [2025, 2030], [0.4, 0.8]).without("campaigns")
    hand = Hand(qtbot, model)
    first, second = hand.picture.laid_out().bands
    assert np.interp([2, 7, 20], first.years, first.reached) == pytest.approx([0, 0.4, 0.8])
    assert np.interp([2, 7, 20], second.years, second.reached) == pytest.approx([0, 0.4, 0.6])
    QTest.mouseMove(hand.picture, hand.pixel(7.5, 0.75))
    qtbot.waitUntil(hand.picture.read_out.isVisible)
    assert hand.picture.read_out.text().startswith("Dose at 9 months: reaches 40% in year 2027")
    assert hand.picture.cursor().shape() == Qt.CursorShape.SizeVerCursor
    hand.drag((5, 0.75), (15, 0.75))
    assert hand.model == model


def test_a_roll_out_is_a_staircase_that_moves_with_the_hand(qtbot):
    roll_out = CAMPAIGN | {"year": 10 * DAY, "ages": [[60, 80], [20, 60]], "pace": "5000/day", "repeat": 0}
    model = epigui.example("influenza-schools").replace({"campaigns": [roll_out]})
    hand = Hand(qtbot, model)

    def visits():
        (part,) = hand.picture.laid_out().campaigns
        return np.array([(visit.start, visit.end) for visit in part.visits])

    (campaign,) = model.campaigns
    assert (visits() == campaign.year).all()
    run = epigui.simulate(model)
    hand.picture.show_run(run)
    served = np.array([(turn.start, turn.end) for turn in run.served])
    assert visits() == pytest.approx(served)
    middle = served[1].mean()
    hand.drag((middle, 40), (middle + 20 * DAY, 40))
    hand.picture.show_run(None)
    year = hand.model.campaigns[0].year
    assert year / DAY == pytest.approx(round(year / DAY))
    assert year == pytest.approx(campaign.year + 20 * DAY, abs=DAY)
    assert visits() == pytest.approx(served + year - campaign.year)


def test_the_lines_of_a_roll_out_do_not_move_the_picture_under_the_hand(qtbot):
    panel = ProgrammePanel(Document(Work(KENYA.replace({"campaigns": [CAMPAIGN | {"pace": 1e7}]}))))
    qtbot.addWidget(panel)
    panel.resize(730, 420)
    panel.show()
    qtbot.waitExposed(panel)
    let_layouts_settle()
    picture = panel.picture
    scale = picture.laid_out().scale
    place = QPoint(round(scale.x(6)), round(scale.y(5)))
    before = picture.geometry()
    QTest.mousePress(picture, LEFT, PLAIN, place)
    QTest.mouseMove(picture, place + QPoint(round(scale.x(3) - scale.x(0)), 0))
    let_layouts_settle()
    assert panel.entry.year == 9
    assert picture.geometry() == before
    QTest.mouseRelease(picture, LEFT)
    assert panel.roll_out.isVisible()


@pytest.mark.parametrize("name", ["sis", "two-sex-si"])
def test_a_model_without_a_programme_has_nothing_to_take(qtbot, name):
    hand = Hand(qtbot, KENYA)
    hand.drag((6, 5), (9, 5), release=False)
    hand.document.open(Work(epigui.example(name)), None)
    hand.drag(QPoint(200, 60), QPoint(300, 90))
    assert hand.model == epigui.example(name)
    assert hand.picture.laid_out() is None
