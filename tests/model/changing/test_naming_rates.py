import pytest

from epigui import example
from epigui.model.changing.naming_rates import named_rate, with_rate_named
from epigui.model.changing.restructuring import with_flow

SEIR = example("seir")


def with_rate(index, rate):
    flow = SEIR.structure.flows[index]
    return with_flow(SEIR, index, flow.source, flow.target, rate)


@pytest.mark.parametrize(
    ("index", "rate", "name", "value", "named"),
    [
        (1, "1/5 days", "latent_period", "5 days", "1/latent_period"),
        (2, "1/(2 weeks)", "infectious_period", "2 weeks", "1/infectious_period"),
        (2, "60%/5 days", "time_I_to_R", "5 days", "60%/time_I_to_R"),
        (2, "0.2 per day", "rate_I_to_R", "0.2/day", "rate_I_to_R"),
        (2, "1/4", "rate_I_to_R", "0.25/year", "rate_I_to_R"),
        (0, "30%*force", "factor_S_to_E", 0.3, "factor_S_to_E * force"),
    ],
)
def test_the_number_gets_a_name_and_keeps_its_unit_and_the_rate(index, rate, name, value, named):
    before = with_rate(index, rate)
    after = with_rate_named(before, index, named_rate(before, index))
    assert (after[f"parameters.{name}"], after.structure.flows[index].rate) == (value, named)
    assert after.peak_rates == pytest.approx(before.peak_rates, rel=1e-12)


@pytest.mark.parametrize("rate", ["recovery", "1/recovery", "2*recovery/3", "exp(-a/20)"])
def test_nothing_is_offered_without_one_plain_number(rate):
    assert named_rate(with_rate(2, rate), 2) is None


def test_a_name_that_is_taken_is_numbered():
    model = with_flow(with_rate(2, "3"), None, "R", "S", "rate_I_to_R", new="parameter")
    assert named_rate(model, 2).name == "rate_I_to_R_2"
