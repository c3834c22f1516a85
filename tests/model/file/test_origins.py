"""An example's note stays true, and is known again in a saved file."""

import epigui
from epigui.model.file.origins import truthful_notes, with_country_named


def test_the_kenyan_note_tells_of_a_projection_and_its_earlier_wording_is_still_known():
    model = epigui.example("measles-kenya")
    assert model.is_projected and "Kenya's from 2020 on" in model.notes
    earlier = model.replace({"notes": model.notes.replace("from 2020 on", "in 2020"), "title": "Mine", "run.years": 9})
    assert truthful_notes(earlier).startswith("This note is about the example before it was edited.")
    assert with_country_named(earlier, "Chad", 2025).notes.startswith("The demography was taken from Chad")
