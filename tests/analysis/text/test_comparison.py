import epigui
from epigui.analysis.text.comparison_sentences import changes


def test_any_change_of_a_pinned_model_is_noticed():
    model = epigui.example("measles-kenya")
    name = next(key for key in model if key.startswith("outcomes."))
    reweighted = model.replace({name: model[name] | {"weight": f"2*({model[name]['weight']})"}})
    plain = epigui.editable_copy(epigui.example("sirs"))
    table = plain.to_dict()
    table["structure"]["stages"] = {"I": 4}
    assert changes(model, model).startswith("The same")
    assert changes(model, reweighted).startswith("Changed since")
    assert changes(plain, epigui.from_dict(table)).startswith("A different model")
