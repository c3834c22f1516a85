import base64
import csv
import io
import itertools
import re
import runpy
import subprocess
import sys
from dataclasses import replace
from functools import cache
from html.parser import HTMLParser
from xml.etree import ElementTree

import numpy as np
import pytest
from fontTools.ttLib import TTFont
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.text import Text
from PIL import Image
from pypdf import PdfReader

import epigui
from epigui.analysis.engine.comparing import compared
from epigui.analysis.engine.comparison import (
    Comparison,
)
from epigui.analysis.engine.solving import progress
from epigui.analysis.fitting.observations import data_sets
from epigui.analysis.fitting.predictions import predicted
from epigui.cli import main
from epigui.figures.export import movies
from epigui.figures.export import scene_files as export
from epigui.figures.render import page as drawing
from epigui.figures.render.page import drawn
from epigui.figures.render.style import PRESETS, Style
from epigui.figures.views.catalogue import VIEWS, views_of
from epigui.figures.views.panels import Panel
from epigui.figures.views.parts.scene import Scene, scenario_of
from epigui.model.file.examples import example
from epigui.support.cancellation import Cancelled, cancel_when
from epigui.support.progress import reporting_to
from epigui.support.resources import resource
from tests.cases import KINDS

AWKWARD = "_S<I and R>0, $5 % vs $10 ''' \\"
EVERY_VIEW = [
    (kind, view.name)
    for kind in KINDS
    for view in views_of(example(kind))
    if (kind, view.name) != ("si", "elasticities")
]
NARROW = Style(*PRESETS["one-column"], dpi=50)
SIS = str(resource("examples/sis.toml"))
TEXT_SIZES = {}


@cache
def scene(kind):
    """With few frames, which keeps the files small."""
    model = example(kind)
    *_, last = progress(model, np.linspace(0, model.years, 7), previews=False)
    fit = predicted(model, data_sets({"kind": "prevalence", "rows": [(1, 5), (3, 9)]}, model))
    counts = compared(Comparison(model)) if VIEWS["outcomes"].applies(model) else None
    return Scene(replace(scenario_of(model, needs=["summary"]), progress=last, counts=counts, fit=fit))


@cache
def studied(kind, name):
    """Small studies, and a survey, for the views that need them."""
    panel = Panel.of(name, survey=((5, 30, 100), (20, 80, 100)), fit="constant", levels=1)
    model = example(kind)
    study = VIEWS[name].study
    studies = {}
    if name == "bifurcation":
        studies[name] = epigui.sweep(model, "vertical_transmission", 0, 0.5, values=3)
    elif study:
        for result in study(model, panel.options):
            studies[name] = result
    return replace(scene(kind), current=replace(scene(kind).current, studies=studies)), panel


def svg_text(source):
    return ["".join(each.itertext()) for each in ElementTree.parse(source).findall(".//{*}text")]


def rows_of(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines()))


def assert_legible(view, style):
    with drawn([view], style) as page:
        page.figure.draw_without_rendering()
        hidden = {
            id(text)
            for axes in page.figure.axes
            if not axes.axison
            for text in axes.xaxis.findobj(Text) + axes.yaxis.findobj(Text)
        }
        texts = [
            each
            for each in page.figure.findobj(Text)
            if each.get_visible() and each.get_text() and id(each) not in hidden
        ]
        boxes = {
            (text.get_text(), text.get_window_extent().padded(-0.5).bounds): text.get_window_extent().padded(-0.5)
            for text in texts
        }
        for name, box in boxes.items():
            assert page.figure.bbox.contains(*box.min) and page.figure.bbox.contains(*box.max), name
        assert [(a[0], b[0]) for a, b in itertools.combinations(boxes, 2) if boxes[a].overlaps(boxes[b])] == []


@pytest.fixture(autouse=True)
def texts_measured_once(monkeypatch):
    """The same ticks and captions come in figure after figure, and matplotlib measures them anew for each."""
    measure = RendererAgg.get_text_width_height_descent

    def remembered(renderer, text, font, ismath):
        question = (text, font.copy(), ismath, renderer.dpi)
        if question not in TEXT_SIZES:
            TEXT_SIZES[question] = measure(renderer, text, font, ismath)
        return TEXT_SIZES[question]

    monkeypatch.setattr(RendererAgg, "get_text_width_height_descent", remembered)


@pytest.fixture
def one_layout(monkeypatch):
    """Laying out is most of the cost and the same for every format, so the first page serves for the whole test."""
    new_page = drawing.Page
    pages = []

    def first_page(views, style):
        if not pages:
            pages.append(new_page(views, style))
        return pages[0]

    monkeypatch.setattr(drawing, "Page", first_page)


@pytest.mark.usefixtures("one_layout")
@pytest.mark.parametrize(("kind", "name"), EVERY_VIEW)
def test_every_view_in_every_format_but_pdf(kind, name, tmp_path):
    whole, panel = studied(kind, name)
    model = example(kind)
    view = panel.view(whole)
    has_heat = any(plot.heat for plot in view.plots)
    assert_legible(view, NARROW)
    for format in set(export.FORMATS) - {"pdf"}:
        export.write_figure(whole, [panel], NARROW, tmp_path / f"f.{format}")
    assert all(epigui.load(tmp_path / f"f.{format}") == model for format in ("svg", "png"))

    texts = svg_text(tmp_path / "f.svg")
    assert {mark.label for mark in view.legend()} <= set(texts)
    assert view.title in [*texts, *map(" ".join, itertools.pairwise(texts))]  # a long one takes two lines
    assert ("<image" in (tmp_path / "f.svg").read_text(encoding="utf-8")) == has_heat
    with Image.open(tmp_path / "f.png") as picture:
        assert (picture.width, picture.getpixel((0, 0))[:3]) == (int(85 / 25.4 * 50), (255, 255, 255))
        assert np.asarray(picture).std() > 5
    rows = rows_of(tmp_path / "f.csv")
    assert {row["note"] for row in rows} >= set(view.equations)
    assert {row["x_unit"] for row in rows} >= {"" if plot.x.is_share else plot.x.unit for plot in view.plots}
    assert f"'view': '{name}'" in (tmp_path / "f.py").read_text(encoding="utf-8")

    has_time = panel.kind.needs == "progress" or any(plot.x.link == "time" for plot in view.plots)
    frames = 2 if has_time else 1
    movies.write_movie(whole, [panel], NARROW, tmp_path / "m.gif", 0.1)
    with Image.open(tmp_path / "m.gif") as movie:
        assert movie.n_frames == frames
    if movies.can_write_mp4():
        movies.write_movie(whole, [panel], NARROW, tmp_path / "m.mp4", 0.1)
        assert re.search(rb"stsz\0{4}.{4}(.{4})", (tmp_path / "m.mp4").read_bytes(), re.S)[1] == frames.to_bytes(4)


@pytest.mark.parametrize("half", [0, 1])
@pytest.mark.parametrize("kind", KINDS)
def test_every_view_as_pdf(kind, half, tmp_path):
    """Several to a figure, since embedding the fonts is most of the cost."""
    parts = [studied(*each) for each in EVERY_VIEW if each[0] == kind][half::2]
    studies = {name: study for whole, _ in parts for name, study in whole.current.studies.items()}
    whole, panels = Scene(replace(scene(kind).current, studies=studies)), [panel for _, panel in parts]
    export.write_figure(whole, panels, NARROW, tmp_path / "f.pdf")
    views, (page,) = [panel.view(whole) for panel in panels], PdfReader(tmp_path / "f.pdf").pages
    text = "".join(page.extract_text().split())
    assert all("".join(view.title.split()) in text for view in views)
    assert float(page.mediabox.width) == pytest.approx(85 / 25.4 * 72)
    assert len(page.images) <= 2 * sum(bool(plot.heat) for view in views for plot in view.plots)
    fonts = [each.get_object()["/DescendantFonts"][0].get_object() for each in page["/Resources"]["/Font"].values()]
    assert all("/FontFile2" in font["/FontDescriptor"] for font in fonts)
    assert epigui.load(tmp_path / "f.pdf") == example(kind)


def test_a_combined_figure_keeps_users_text_and_embeds_its_font(tmp_path):
    path = tmp_path / "f.svg"
    options = {"title": AWKWARD, "labels": {"Age (years)": "$Âge$ <5"}, "pins": {AWKWARD: example("sis-fades")}}
    epigui.figure(example("sis"), path, ["profile", "series"], size=(400, None), **options)
    texts = svg_text(path)
    assert {"(a) Age profile in year 60.0", "(b) The epidemic over time", "$Âge$ <5"} <= set(texts)
    assert texts.count(AWKWARD) == 3
    fonts = [
        TTFont(io.BytesIO(base64.b64decode(each)))
        for each in re.findall(r"woff;base64,([^)]+)", path.read_text("utf-8"))
    ]
    assert any(ord("Â") in font.getBestCmap() for font in fonts)


def test_greyscale_has_no_colour_and_tells_lines_apart(tmp_path):
    epigui.figure(example("sirs"), tmp_path / "f.png", ["profile", "lexis", "pyramid"], greyscale=True, dpi=40)
    with Image.open(tmp_path / "f.png") as picture:
        assert np.ptp(np.asarray(picture)[..., :3], axis=2).max() == 0
    with drawn([Panel.of("profile").view(scene("sirs"))], Style(greyscale=True)) as page:
        patterns = [str(line._dash_pattern) for line in page.figure.axes[0].lines if line.get_color() == "black"]
    assert len(set(patterns)) == len(patterns) == 3


def test_the_exported_script_makes_the_same_figure(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    model = example("sis").replace({"title": AWKWARD})
    views = [
        {"view": "profile", "time": 7.5, "shares": True, "zoom": [((10, 40), (0, 90)), None]},
        {"view": "series", "log": True},
    ]
    for name in ("direct.pdf", "again.py"):
        epigui.figure(
            model, name, views, pins={AWKWARD: example("sis-fades")}, size="slide", title=AWKWARD, greyscale=True
        )
    runpy.run_path("again.py")
    assert (tmp_path / "again.pdf").read_bytes() == (tmp_path / "direct.pdf").read_bytes()


def test_csv_has_the_numbers_and_formulas_stay_text(tmp_path):
    epigui.figure(example("sis"), tmp_path / "f.csv", "series", pins={"=1+1": example("sis-fades")})
    rows = rows_of(tmp_path / "f.csv")
    last = [row for row in rows if row["series"] == "Prevalence"][-1]
    assert (last["x"], last["x_unit"], last["y_unit"]) == ("60", "years", "%")
    assert float(last["y"]) == pytest.approx(100 * epigui.simulate(example("sis")).prevalence[-1])
    assert "'=1+1" in {row["series"] for row in rows}


def test_the_full_solution(tmp_path):
    run = epigui.simulate(example("sis"))
    assert main(["simulate", SIS, "--out", str(tmp_path / "run.npz")]) == 0
    assert np.array_equal(np.load(tmp_path / "run.npz")["profile_I"], run.profiles["I"])
    epigui.save_run(epigui.simulate(example("sis"), [0, 60]), tmp_path / "run.csv", by_age=True)
    row = rows_of(tmp_path / "run.csv")[401 + 100]
    assert (row["time (years)"], row["age (years)"]) == ("60", "25")
    assert float(row["I (people per year of age)"]) == pytest.approx(run.profiles["I"][-1, 100])


def test_the_report_is_one_file_of_text_and_pictures(tmp_path):
    class Reader(HTMLParser):
        text, sources = "", ()

        def handle_data(self, data):
            self.text += data

        def handle_starttag(self, tag, attributes):
            assert tag != "script"
            self.sources += tuple(value for name, value in attributes if name in ("src", "href"))

    model = example("two-sex-fades").replace({"title": "<script>S<I</script>"})
    epigui.save(model, tmp_path / "m.toml")
    assert main(["report", str(tmp_path / "m.toml"), "--out", str(tmp_path / "r.html")]) == 0
    reader = Reader()
    reader.feed((tmp_path / "r.html").read_text(encoding="utf-8"))
    for phrase in (model.title, "The disease dies out.", "Thm 3", "Estimated error", "Ghosh (2014)", "2.61333"):
        assert phrase in reader.text
    assert "Equations" in svg_text(
        io.BytesIO(base64.b64decode(reader.sources[1].removeprefix("data:image/svg+xml;base64,")))
    )
    assert epigui.load(tmp_path / "r.html") == model


def test_the_commands(tmp_path):
    flags = ["--view", "profile", "--view", "lexis", "--time", "5", "--shares", "--size", "7x3in", "--dpi", "50"]
    assert main(["figure", SIS, "--out", str(tmp_path / "f.png"), *flags]) == 0
    assert main(["movie", SIS, "--out", str(tmp_path / "m.gif"), "--seconds", "0.25"]) == 0
    with Image.open(tmp_path / "f.png") as picture, Image.open(tmp_path / "m.gif") as movie:
        assert (picture.size, movie.n_frames) == ((350, 150), 5)


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ({"views": "prophile"}, 'Did you mean "profile"'),
        ({"views": "phase"}, "has no view"),
        ({"views": {"view": "profile", "time": 1e9}}, "time: it must be a year"),
        ({"views": {"view": "series", "cohort": 3}}, "has no option"),
        ({"views": {"view": "series", "zoom": [(1, 2)]}}, "zoom: give"),
        ({"size": (1e6, 50)}, "width: it must be from"),
        ({"size": (30, 20), "font_size": 30}, "too small for its text"),
        ({"size": (1000, 1000), "dpi": 2000}, "million pixels"),
    ],
)
def test_impossible_figures_say_why_and_leave_nothing(tmp_path, arguments, complaint):
    with pytest.raises(epigui.InputError, match=complaint):
        epigui.figure(example("sis"), tmp_path / "f.png", **arguments)
    assert list(tmp_path.iterdir()) == []


FULL_DISK = """
import resource, signal, sys, epigui
from epigui.figures.export import movies
model = epigui.load(sys.argv[1])
epigui.figure(model, "warm.png", dpi=30)
signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))
for name in sys.argv[2:]:
    try:
        epigui.movie(model, name, seconds=0.1) if name[-3:] in movies.FORMATS else epigui.figure(model, name)
    except epigui.InputError as error:
        print(error)
"""


def test_a_full_disk_leaves_existing_files_whole(tmp_path):
    pytest.importorskip("resource")
    names = ["f.pdf", "f.csv", "f.gif", *(["f.mp4"] if movies.can_write_mp4() else [])]
    for name in names:
        (tmp_path / name).write_text("old")
    output = subprocess.check_output([sys.executable, "-c", FULL_DISK, SIS, *names], cwd=tmp_path, text=True)
    assert [line.partition(":")[0] for line in output.splitlines()] == [f"Cannot write {name}" for name in names]
    assert {path.name: path.read_text() for path in tmp_path.iterdir() if path.stem != "warm"} == dict.fromkeys(
        names, "old"
    )


@pytest.mark.parametrize("name", ["m.gif", "m.mp4"][: 1 + movies.can_write_mp4()])
def test_a_cancelled_movie_leaves_the_existing_file_whole(tmp_path, name):
    (tmp_path / name).write_text("old")
    whole, done = scene("sis"), []
    with pytest.raises(Cancelled), cancel_when(lambda: len(done) > 2), reporting_to(lambda *x: done.append(x)):
        movies.write_movie(whole, [Panel.of("profile")], NARROW, tmp_path / name, 8)
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [(name, "old")]


def test_mp4_without_ffmpeg_says_so(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(epigui.InputError, match="needs the program ffmpeg"):
        epigui.movie(example("sis"), tmp_path / "m.mp4")


@pytest.mark.parametrize(("content", "complaint"), [("<svg/>", "carries no model"), ("epigui-model-1:abcd", "damaged")])
def test_figures_without_a_usable_model(tmp_path, content, complaint):
    (tmp_path / "f.svg").write_text(content)
    with pytest.raises(epigui.InputError, match=complaint):
        epigui.load(tmp_path / "f.svg")
