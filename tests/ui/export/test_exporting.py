import numpy as np
import pytest
from PySide6.QtCore import QPoint
from PySide6.QtWidgets import QApplication, QProgressBar, QPushButton

import epigui


def test_the_dialog_exports_what_is_on_screen_and_the_figure_opens_again(app, tmp_path):
    app.command("dark")
    app.command("pin")
    app.drag((35, 1.5), (55, 1.5))
    app.settle()
    app.views.player.seek(0.25)
    app.scroll(app.views.main.canvas, QPoint(200, 80))
    ages = app.views.main.canvas.frames[0].x_axis.span()
    model = app.model
    dialog = app.command("export")
    app.wait(lambda: not dialog.preview.picture.isNull())
    assert dialog.preview.picture.pixelColor(0, 0).name() == "#ffffff"
    app.click(dialog.boxes["series"], QPoint(6, 8))
    app.pick(dialog.format, "svg")
    app.pick(dialog.form.preset, "one-column")
    app.pick(dialog.form.unit, 25.4)
    assert dialog.form.numbers["width"].text() == "3.346"
    app.type(dialog.form.labels["Age (years)"], "Age <$5>", enter=False)
    assert dialog.request()[0][0].options.age_range == pytest.approx(ages) != (0, 100)
    app.name_file(tmp_path / "figure")
    app.click(dialog.ok)
    app.wait(lambda: QApplication.activeModalWidget() is None)
    svg = (tmp_path / "figure.svg").read_text(encoding="utf-8")
    assert all(text in svg for text in ("(a) Age profile in year 20.0", "(b) The epidemic", "Age &lt;$5&gt;", "Pin 1"))

    again = app.command("export")
    assert again.settings() == app.document.work.export
    assert (again.settings().views, again.form.preset.currentData()) == (("profile", "series"), "one-column")
    again.reject()

    app.open(epigui.load(tmp_path / "figure.svg").replace({"run.years": 1}))
    app.drop(tmp_path / "figure.svg")
    app.wait(lambda: app.model == model)
    assert (app.document.path, [pin.name for pin in app.document.pins]) == (None, ["Pin 1"])


def test_copy_to_the_clipboard(app):
    app.command("copy")
    app.settle()
    assert QApplication.clipboard().image().width() == int(178 / 25.4 * 300)
    QApplication.clipboard().clear()


def test_a_movie_shows_progress_and_can_be_cancelled(app, tmp_path):
    dialog = app.command("export")
    app.pick(dialog.format, "gif")
    app.name_file(tmp_path / "movie")
    app.click(dialog.ok)
    progress = app.window.exporter.progress
    app.wait(lambda: progress.value() > 0)
    assert not progress.findChild(QProgressBar).isTextVisible()  # the bar is too thin to hold it
    app.click(progress.findChild(QPushButton))
    app.wait(lambda: not list(tmp_path.glob("*.gif")))
    assert "cancelled" in app.window.statusBar().currentMessage()
    dialog.reject()


def test_the_window_with_the_keyboard_is_the_last_to_close_after_an_export(app, tmp_path):
    dialog = app.command("export")
    progress_shown = []
    dialog.finished.connect(lambda: progress_shown.append(app.window.exporter.progress.isVisible()))
    app.name_file(tmp_path / "figure")
    app.click(dialog.ok)
    app.settle()
    assert progress_shown == [True] and app.window.exporter.progress is None


def test_the_full_solution(app, tmp_path):
    app.name_file(tmp_path / "all.npz")
    app.command("solution")
    app.settle()
    assert np.array_equal(np.load(tmp_path / "all.npz")["profile_R"], app.solving.scenario.run.profiles["R"])
