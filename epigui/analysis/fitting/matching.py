"""Gives a model the force of infection that was fitted to a survey."""

from epigui.analysis.age.system import fine_system
from epigui.analysis.engine.protocol import Feature
from epigui.analysis.engine.solving import offers
from epigui.analysis.fitting.catalytic import Fit
from epigui.analysis.steady.equilibria import force_produced
from epigui.model.model import Model, require_model
from epigui.model.programme.doses import ROUTINE
from epigui.model.structure.mixing_forms import form_of
from epigui.model.structure.schema import INFECTIOUSNESS, SUSCEPTIBILITY
from epigui.support.errors import InputError
from epigui.support.numbers import rounded

ASSUMPTIONS = (
    "This R₀ assumes that the disease was at its steady state when the survey was made; that a positive test means "
    "past infection, with no vaccine, waning or maternal antibodies; that the test is perfect; that mixing is "
    "proportionate; and that the model's demography, recovery and shape of infectiousness are right."
)
# A survey of an unvaccinated population says nothing of these, and its fit assumes that they are absent.
_SET_ASIDE = ("curves.vaccination", "curves.waning", "curves.external_force", "parameters.immune_susceptibility")


def with_force(model: Model, fit: Fit) -> Model:
    """The model whose endemic state has the fitted force of infection at every age.

    Susceptibility takes the force's shape, and infectiousness is scaled to sustain it. Vaccination, waning,
    reinfection and any external force are set to zero, as the fit assumes.

    Args:
        model: One with proportionate mixing and a single force.
        fit: What `fit` returned.

    Example:
        >>> epigui.with_force(model, epigui.fit(epigui.read_table("survey.csv", "serology")))
    """
    require_model(model)
    if not isinstance(fit, Fit):
        raise InputError("with_force takes the result of epigui.fit.")
    _require_one_proportionate_force(model)
    shaped = _as_the_fit_assumes(model, fit)
    peak = rounded(shaped.peak(SUSCEPTIBILITY), 3)
    if peak == 0:
        raise InputError("The fitted force is zero, so there is no endemic state to match.")
    shaped = shaped.replace({SUSCEPTIBILITY: fit.force.scaled(1 / peak)})
    produced = force_produced(fine_system(shaped, peak), peak)
    if not produced > 0:
        raise InputError("Infectiousness is zero wherever people are infected, so no scale sustains this force.")
    return shaped.replace({INFECTIOUSNESS: shaped.curve(INFECTIOUSNESS).scaled(peak / produced)})


def _require_one_proportionate_force(model: Model) -> None:
    if model.contact_matrix:
        raise InputError(
            "With a contact matrix the force follows from the contacts. Calibrate the model to the survey."
        )
    if form_of(model.mixing).has_pair_rates:
        raise InputError("Here the force follows from who infects whom. Calibrate those rates to the survey.")
    if not offers(model, Feature.TABLES) or model.is_free or model.is_closed:
        raise InputError("A fitted force needs a stationary or stable population with ages and proportionate mixing.")
    if len(model.structure.force_names) > 1:
        raise InputError("A fitted force needs a model with one force.")


def _as_the_fit_assumes(model: Model, fit: Fit) -> Model:
    """With the fitted force as its susceptibility, and without what the catalytic model leaves out."""
    controls = [model.structure.key_of(name) for name in model.structure.controls]
    zeros = {key: 0.0 for key in (*_SET_ASIDE, *controls) if key in model.values}
    return model.replace({SUSCEPTIBILITY: fit.force, **zeros}).replace({ROUTINE: None})
