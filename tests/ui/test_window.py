import threading

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QThread
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

import epigui
from epigui.analysis.engine.solving import summarize_in
from epigui.analysis.text.verdict import STILL_RUNNING
from epigui.analysis.text.wording import SKETCH
from epigui.figures.views.catalogue import views_of
from epigui.model.file.examples import example
from epigui.ui.plots.pane import STALE
from epigui.ui.solving import jobs, live_results
from tests.cases import KINDS, case, plain


def shown_threshold(app):
    return float(app.window.results.tiles[0].value.text())


def test_it_opens_solved_and_playing(app):
    assert shown_threshold(app) == pytest.approx(epigui.analyze(app.model).thresholds["R0"], rel=5e-3)
    assert "Estimated error" in app.window.status.state.text()
    app.wait(lambda: app.views.player.position > 0)


def test_drawing_changes_r0_brings_frames_and_survives_closing_in_mid_run(app):
    app.open(case("sirs-measles", years=10, tolerance=0.5))
    app.click(app.editor.all_ages)
    before = shown_threshold(app)
    old_run = app.solving.scenario.run
    app.drag((30, 1.0), (40, 1.5), (60, 1.5), release=False)
    app.wait(lambda: shown_threshold(app) > before)
    app.wait(lambda: app.solving.scenario.run is not old_run and len(app.solving.scenario.run.profile_time) > 1)
    app.release()
    assert app.curve(np.array([10, 50, 80])) == pytest.approx([1.4, 1.5, 0.4], abs=0.03)

    app.document.edit({"run.years": 3000, "run.tolerance": 1e-4}, "lengthen")
    app.wait(lambda: app.solving.is_current("progress"))
    assert app.solving.is_busy
    assert app.views.main.badge.text().startswith("Preview")
    app.document.mark_saved(None)
    assert app.window.close()
    assert not any(thread.isRunning() for thread in app.window.findChildren(QThread))


def test_stale_results_say_so_until_the_latest_edit_is_solved(app, monkeypatch):
    released = threading.Event()

    def summarize_once_released(*arguments):
        assert released.wait(60)
        return summarize_in(*arguments)

    monkeypatch.setattr(jobs, "summarize_in", summarize_once_released)
    for q in (0.1, 0.5, 0.9):
        app.document.edit({"parameters.vertical_transmission": q}, "edit")
    app.wait(lambda: app.window.results.freshness.text() == "updating…")
    assert not app.window.results.body.isEnabled()
    assert app.views.main.badge.text() in (STALE, SKETCH)  # a sketch needs no thresholds, and may be first
    app.window.exporter.copy()
    assert not app.window.exporter.worker.is_busy
    released.set()
    app.settle()
    assert app.window.statusBar().currentMessage() == "Copied the figure."
    QApplication.clipboard().clear()
    assert app.solving.scenario.summary.model == app.solving.scenario.progress.model == app.model
    assert app.window.results.freshness.text() == ""
    assert not app.views.main.badge.isVisible()


def test_a_failed_run_shows_its_message_and_no_old_run(app):
    app.open(plain("si", fertility=2, years=10))
    app.document.edit({"run.years": 1e5}, "edit")
    app.settle()
    assert "Run for" in app.window.status.state.text()
    assert app.solving.scenario.run is None or app.shown().caution.startswith("Preview")


@pytest.mark.parametrize("kind", KINDS)
def test_every_view_of_every_model_is_drawn(app, kind):
    app.change_model(kind)
    app.settle()
    assert app.model.kind == kind
    assert app.editor.isVisible() == (kind != "two-sex-si")
    for view in views_of(app.model):
        if view.study:
            continue
        app.scenes.show_named(view.name)
        app.settle()
        assert app.views.main.kind is view
        assert app.shown().caution == ""
        assert not app.views.grab().isNull()


def test_player(app):
    player = app.views.player
    app.click(player.play_button)
    assert player.is_playing
    app.click(player.play_button)
    assert not player.is_playing
    app.click(player.slider, QPoint(player.slider.width() // 2, 5))
    assert player.position == pytest.approx(0.5, abs=0.01)
    app.click(app.views.main.option_controls.units.buttons[1])
    lines = [mark for mark in app.shown().legend() if len(mark.y)]
    assert sum(line.y for line in lines) == pytest.approx(100)


def test_two_thousand_frames_stream_without_a_crash(app):
    app.views.main.canvas.setFixedSize(220, 130)
    for frame in range(2000):
        app.views.player.seek(frame / 1999)
        QApplication.processEvents()
    assert app.views.main.canvas.view.title == "Age profile in year 80.0"


def test_a_refused_number_names_its_field_and_changes_nothing(app):
    row = app.window.sidebar.rows["parameters.vertical_transmission"]
    before = app.model
    app.type(row.field, "130")
    assert "it is 130%, and" in row.complaint.text()
    assert app.model == before
    app.type(row.field, "50,0")
    assert app.model.parameter("vertical_transmission") == 0.5
    assert not row.complaint.isVisible()


def test_open_and_save(app, tmp_path):
    path = tmp_path / "model.toml"
    epigui.save(case("sis-fades"), path)
    app.window.files.open(path)
    app.type(app.window.sidebar.rows["run.years"].field, "12")
    assert app.window.files.save()
    assert epigui.load(path) == case("sis-fades", years=12)
    path.write_text("format = 7")
    app.window.files.open(path)
    assert "newer version" in app.dismiss_message()
    assert app.model == case("sis-fades", years=12)


def test_a_moving_hand_gets_a_marked_preview_that_is_refined_when_it_rests(app, monkeypatch):
    monkeypatch.setattr(live_results, "_SECONDS_BETWEEN_MOVES", 3600)
    seen = []

    def note_summary(part):
        if part == "summary":
            seen.append((app.solving.scenario.summary, app.window.results.freshness.text()))

    app.solving.changed.connect(note_summary)
    for q in (0.3, 0.4):
        app.document.edit({"parameters.vertical_transmission": q}, "edit")
    app.settle()
    preview, preview_mark = seen[-3]
    final, final_mark = seen[-1]
    assert (preview.is_preview, preview_mark) == (True, "preview")
    assert (final.is_preview, final_mark) == (False, "")
    assert preview.threshold("Rv") == pytest.approx(final.threshold("Rv"), rel=1e-5)


def test_plots_share_the_width_evenly_whatever_was_shown_before(app):
    app.scenes.show_named("curves")
    for name in ("profile", "lexis", "cohort"):
        app.scenes.show_named(name)
        app.settle()
        canvas = app.views.main.canvas
        canvas.ci.layout.activate()
        widths = [frame.width() for frame in canvas.frames[: canvas.view.columns]]
        assert max(widths) < 1.1 * min(widths) and sum(widths) > 0.8 * canvas.width()


def test_the_verdict_waits_for_the_long_run_and_follows_the_start(app):
    app.open(example("bistable"))
    results = app.window.results
    assert "this one persists" in results.verdict.text()
    app.document.edit({"initial.I": 1e-6}, "edit")
    assert results.verdict.text().endswith(STILL_RUNNING)
    app.settle()
    assert "this outbreak" in results.verdict.text() and "dies out" in results.verdict.text()


def test_thresholds_that_say_nothing_have_no_tile_and_details_are_behind_a_click(app):
    results = app.window.results

    def symbols():
        return [tile.symbol.text() for tile in results.tiles if tile.isVisible()]

    assert symbols() == ["R₀", "Rᵥ", "V, vertical"]
    app.document.edit({"parameters.vertical_transmission": 0, "parameters.immune_susceptibility": 1}, "edit")
    app.settle()
    assert (symbols(), results.remarks.text()) == (["R₀"], "Rᵥ = R₀: the controls do not lower it.")
    for details, words in ((results.cards[0].roots, "One root has"), (results.stationarity, "dividing fertility by")):
        assert not details.isVisible()
        app.click(details.button)
        assert details.isVisible() and words in details.words.text()


def test_the_run_is_sketched_and_marked_while_the_hand_moves(app, monkeypatch):
    monkeypatch.setattr(live_results, "_WAIT_WHILE_MOVING", 600)
    monkeypatch.setattr(live_results, "_SECONDS_BETWEEN_MOVES", 600)
    app.choose_curve("Recovery")
    app.drag((10, 0.2), (20, 0.2), (30, 0.2), release=False)
    app.wait(lambda: app.solving.is_current("progress") and app.views.main.badge.text() == SKETCH)
    assert app.solving.scenario.progress.model == app.model
    monkeypatch.undo()
    app.drag_pixels(app.editor.canvas.viewport(), [app.pixel(30, 0.2), app.pixel(40, 0.25)])
    app.settle()
    assert app.solving.scenario.progress.is_trusted and not app.views.main.badge.isVisible()


def test_the_axes_and_the_shading_hold_still_under_the_pencil(app, monkeypatch, qtbot):
    monkeypatch.setattr(live_results, "_WAIT_WHILE_MOVING", 600)
    app.scenes.show_named("series")
    app.choose_curve("Recovery")
    axis = app.views.main.canvas.frames[0].y_axis
    shading = app.editor.canvas.shading[1]
    seen = set()
    level = 1.5 * app.curve(np.array([20.0]))[0]
    app.drag((20, level), release=False)
    for age in (24, 26, 28):
        with qtbot.waitSignal(app.document.changed):
            QTest.mouseMove(app.editor.canvas.viewport(), app.pixel(age, level))
        app.wait(lambda: app.solving.is_current("progress") and app.solving.is_current("summary"))
        seen.add((axis.span(), app.views.main.canvas.view.plots[0].limits()[1]))
        assert np.array_equal(app.editor.canvas.shading[1], shading)
    assert "before this edit" in app.editor.shading_key.text()
    assert len(seen) == 3 and len({shown for shown, _ in seen}) == 1
    assert all(shown[1] >= wanted[1] for shown, wanted in seen)

    monkeypatch.undo()
    QTest.mouseMove(app.editor.canvas.viewport(), app.pixel(30, level))
    app.release()
    app.settle()
    assert axis.span() == pytest.approx(app.shown().plots[0].limits()[1])
    assert not np.array_equal(app.editor.canvas.shading[1], shading)
    assert app.editor.shading_key.text().startswith("Shaded")


def test_counts_with_doses_are_sketched_only_once_the_run_has_said_how_finely(app, monkeypatch):
    dose = {"age": 0.75, "from": "S", "to": "R", "share": 0.5}
    app.open(app.model.replace({"routine": [dose]}))
    app.scenes.show_named("outcomes")
    app.settle()
    monkeypatch.setattr(live_results, "_WAIT_WHILE_MOVING", 600)
    app.document.begin_gesture()
    app.document.edit({"curves.recovery": 0.7}, "draw")
    app.wait(lambda: app.solving.is_current("progress") and app.solving.is_current("summary"))
    assert not app.solving.is_current("counts")
    app.document.edit({"curves.recovery": 0.8}, "draw")
    app.wait(lambda: app.solving.is_current("counts"))
    assert app.solving.scenario.counts.is_preview
