from dataclasses import replace

import epigui
from epigui.analysis.age.system import fine_system
from epigui.analysis.steady.thresholds import thresholds
from epigui.model.changing.stated_year import stated_year


def test_the_notes_of_the_kenyan_two_dose_example_have_its_own_numbers():
    model = epigui.example("measles-kenya-two-doses")
    first, second = model.routine
    independent = model.replace({"routine": [first, replace(second, follows=False)]})
    raised = model.replace({"parameters.coverage_1": 0.95, "parameters.coverage_2": 0.95})

    def rv(variant):
        return thresholds(fine_system(stated_year(variant).constant))["Rv"].value

    assert f"leave Rv at {rv(model):.1f}," in model.notes
    assert f"Independent doses would give {rv(independent):.1f}." in model.notes
    assert f"95% for both doses, which brings Rv down to {rv(raised):.2f}." in model.notes
