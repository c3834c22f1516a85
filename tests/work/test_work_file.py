import pytest

import epigui
from epigui.analysis.fitting.observations import DataSet
from epigui.analysis.studies.ranges import Range, Ranges
from epigui.figures.gallery_pictures import fingerprint, pictures
from epigui.figures.render.style import Style
from epigui.model.file import model_file
from epigui.model.file.examples import example, gallery
from epigui.ui.editors.subjects import subjects
from epigui.work.parts import Arrangement, ExportSettings, Pin, Place, Work
from epigui.work.work_file import example_work, from_text, to_text

AWKWARD = "S<I ''' \"\"\" \\ $5\n\x7f é"


def test_everything_comes_back_and_load_still_gives_the_model():
    model = example("sirs")
    views = Arrangement("lexis", "map", True, "beside", (0.5, 9.0), True)
    views = views.holding({"span": (1.0, 2.0)}, "bifurcation").holding({"span": (1.0, 2.0)}, "map")
    views = views.holding({"log": True}, "series")
    work = Work(
        model,
        (Pin(AWKWARD, model.replace({"notes": AWKWARD})), Pin("Two", example("hpv"))),
        (
            DataSet("serology", ((1.5, 2.0, 9.0),), AWKWARD, ("R",), 0.9, 0.95, 1.0),
            DataSet("cases", ((0.0, 1.0, 0.0, 5.0, 7.0),), count="doses", reported=0.5, noise="negative binomial"),
        ),
        views.zoomed("series", (None, ((1.0, 2.0), None))),
        ExportSettings("svg", ("series", "roots"), Style(85, 60, 7, 600, True, "", {AWKWARD: "x.y"}), 3.0, True),
        Place("curves.waning", 0.0, (0.0, 20.0), True),
        Ranges((Range("curves.recovery", 0.5, 2), Range("population.births", 9, 2000)), ((1, 0.5), (0.5, 1)), 50, 3),
        ("recovery", "reported"),
    )
    again = from_text(text := to_text(work))
    assert (again, again.place, epigui.loads(text)) == (work, work.place, model)
    assert text.startswith("format = 2")


def test_a_model_alone_stays_a_plain_model_file():
    assert to_text(Work(example("sirs"))) == model_file.to_text(example("sirs"))


def test_an_option_that_has_lost_its_meaning_is_not_saved():
    views = Arrangement().holding({"cohort": 500.0, "log": True}, "cohort")
    assert from_text(to_text(Work(example("sirs"), views=views))).views == Arrangement().holding(
        {"log": True}, "cohort"
    )


@pytest.mark.parametrize(
    ("section", "complaint"),
    [
        ('[work]\nmian = "series"', 'work: the key "mian" is unknown. Did you mean "main"'),
        ("[work]\nages = [9, 3]", "work: ages: give"),
        ("[work]\nside_by_side = 1", "true or false"),
        ("[work.views.series]\nzoom = 3", "series: zoom: a list"),
        ("[work.views.series]\nzoom = [3]", "series: zoom: give"),
        ("[work.views.phase]", "has no view"),
        ("[work.export]\nwidth = 3", "work: export: width"),
        ('[[work.pins]]\nname = "a"', "work: pins: model is missing"),
        ('[[work.pins]]\nname = "a"\nmodel = "format = 1"', "pins: model: model is missing"),
        ('[[work.data]]\nkind = "serology"\nrows = [[1, 5, 2]]', "work: data: rows"),
        ("[work.uncertainty]\nranges = { recovery = [2, 1] }", "work: uncertainty: The range of recovery"),
    ],
)
def test_a_mistake_is_named(section, complaint):
    with pytest.raises(epigui.InputError, match=complaint):
        from_text(f"{model_file.to_text(example('sirs'))}\n{section}")


def test_every_example_opens_on_views_that_it_has_and_its_picture_is_current():
    for name in (name for names in gallery().values() for name in names):
        work = example_work(name)
        assert work.views.main in ("", work.views.names(work.model)[0]), name
        assert work.place.curve in ("", *subjects(work.model)), name
        assert pictures()[name].fingerprint == fingerprint(work.model), "run packaging/draw_gallery.py"


def test_units_in_a_pin_alone_need_format_3():
    model = example("sirs")
    assert to_text(Work(model, (Pin("Plain", model),))).startswith("format = 2")
    work = Work(model, (Pin("Weekly", model.replace({"curves.recovery": "1/7 days"})),))
    assert to_text(work).startswith("format = 3")
    assert from_text(to_text(work)) == work


def test_the_view_of_the_final_size_and_a_range_of_a_date_need_format_3():
    model = example("influenza-schools")
    assert to_text(Work(model, views=Arrangement("series"))).startswith("format = 2")
    date = Ranges((Range("timelines.school.date1", 0.05, 0.06),))
    for work in (Work(model, views=Arrangement("final_size")), Work(model, ranges=date)):
        assert to_text(work).startswith("format = 3")
        assert from_text(to_text(work)) == work
