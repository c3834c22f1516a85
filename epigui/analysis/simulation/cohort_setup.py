"""A model cut into cells of one width, as the cohort solver takes it."""

import copy
import math
from functools import cached_property, lru_cache, partial

import numpy as np

from epigui.analysis.age.lowering import fastest_rate, outline, rates_course, shaped_formulas
from epigui.analysis.age.mesh import Mesh, base_width, curve_keys, curve_mesh, group_edges, jump_ages, model_mesh
from epigui.analysis.age.system import AgeSystem, fine_system
from epigui.analysis.steady.thresholds import next_generation, thresholds
from epigui.model.curves import formula
from epigui.model.curves.curve import Formula
from epigui.model.model import Model
from epigui.model.structure.custom import CUSTOM
from epigui.model.structure.published import START, initial_quantities
from epigui.support.arrays import Array, spectral_radius
from epigui.support.errors import LimitError

_LEAST_SURVIVAL = 1e-80
_NEAR_THRESHOLD = 0.2
_FAST = 100
"""A rate times the usual cohort width, beyond which an infection's tail takes thousands of steps to follow."""
_TAIL = 1e-6
"""Of the infected at the start: the part of a fading infection that no tolerance can see."""
_FAR_TAIL = 1e-40
"""For a disease that cannot last, but may yet flare up once."""


class Setup:
    """What all passes over one model share."""

    def __init__(self, model: Model, is_dying_out: bool = False, bands: Array | None = None) -> None:
        """With the edges of age `bands`, the passes also count."""
        self.model, self._is_dying_out, self.bands = model, is_dying_out, bands
        self.threshold = 0.0
        """If not 0, each pass scales transmission so that this is its own threshold too."""
        self.initial_keys = [quantity.key for quantity in initial_quantities(model.structure)]
        self.course = rates_course(model)
        self.changed = [model.with_factors(self.course.at(year)) for year in self.course.telling_years]
        peaks = np.max([each.peak_rates for each in (model, *self.changed)], axis=0, initial=0.0)
        products = [formula.is_product(formula.parse(flow.rate)) for flow in model.structure.flows]
        self.active = [k for k, peak in enumerate(peaks) if peak or (self.course and not products[k])]
        """The flows that may ever be above zero."""
        keys = curve_keys(model) + self.initial_keys + ([START.key] if model.has_start else [])
        # A parameter that changes can move the corners of the formulas that name it.
        moved = [each.curve(key) for each in self.changed for key in curve_keys(model)]
        formulas = [curve for each in (model, *self.changed) for curve in shaped_formulas(each)]
        formulas += dict.fromkeys(curve for curve in moved if isinstance(curve, Formula) and curve.bindings)
        self.mesh = curve_mesh(model, keys, formulas)
        self.mesh = self.mesh if bands is None else self.mesh.including(bands)
        jumps = (jump_ages(curve, model.max_age) for curve in (*map(model.curve, keys), *formulas))
        self.jumps = np.concatenate([[model.max_age, *(each.age for each in model.doses)], group_edges(model), *jumps])
        self.system_on = lru_cache(maxsize=1)(partial(AgeSystem, model))
        """The widest passes have one mesh."""
        self.growth_rate = AgeSystem(model, self.mesh.halved).growth_rate if model.is_stable else 0.0

    def share_mesh(self, width: float) -> None:
        """Lets all passes this wide or wider sample the model once. With a timeline each samples it again and again."""
        if not self.course:
            self.mesh = self.mesh.including(_even_edges(self.model, width)[:-1])

    def matched(self) -> "Setup | None":
        """One whose passes have the model's exact threshold, if that is near 1 and can be matched.

        There a tiny error in the threshold is a large one in the rate of growth, and grows for the whole run.
        """
        model = self.model
        if self.threshold or model.is_free or model.is_closed or model.mixing or model.doses or model.varies_in_time:
            return None
        found = thresholds(fine_system(model)).get(model.reproduction_number)
        if found is None or found.value is None or abs(found.value - 1) > _NEAR_THRESHOLD:
            return None
        twin = copy.copy(self)
        twin.threshold = found.value
        return twin

    def jumps_inside_cells(self, width: float) -> bool:
        places = self.jumps / width
        return bool(not self.model.is_closed and np.abs(places - np.round(places)).max() > 1e-6)

    @cached_property
    def tail(self) -> float:
        """The share of the infected at the start below which following them exactly would be long and pointless."""
        return _TAIL if self._fades_fast_for_good() else _FAR_TAIL * self._is_dying_out

    def _fades_fast_for_good(self) -> bool:
        model = self.model
        if (
            model.is_free
            or model.is_closed
            or model.has_start
            or model.varies_in_time
            or model.kind == CUSTOM
            or fastest_rate(model) * base_width(model.max_age) < _FAST
        ):
            return False
        reproduction = thresholds(AgeSystem(model, model_mesh(model))).get("R0")
        return reproduction is not None and reproduction.value is not None and reproduction.value < 0.99


class Cells:
    """Sums over the solver's cells, taken on a mesh that also honours the curves' corners."""

    def __init__(self, setup: Setup, width: float) -> None:
        self.setup, self.width, model = setup, width, setup.model
        self.edges = _even_edges(model, width)
        if model.is_closed:  # nobody moves on, so the cells need not be even and can end at every jump
            ends = np.concatenate([setup.jumps, *(each.ages for each in model.campaigns)])
            self.edges = Mesh(self.edges).including(ends[ends < model.max_age]).edges
        self.count = len(self.edges) - 1
        self.system = setup.system_on(setup.mesh.including(self.edges[:-1]))
        self.index = np.searchsorted(self.edges[1:-1], self.system.mesh.ages[:, 1])
        """For each cell of the mesh, the solver's cell."""
        self._spans = self.total(self.system.mesh.weights)

    def total(self, weighted: Array) -> Array:
        return np.bincount(self.index, weighted @ np.ones(3), self.count)

    @cached_property
    def initial(self) -> Array:
        """[state, cell], in units of a year's births."""
        model, mesh, density = self.system.model, self.system.mesh, self.system.people
        everyone: Array | float = 1.0
        if model.has_start and not model.is_closed:
            survivors, density = self.total(density), mesh.sample(model, START.key) * mesh.weights / model.births
            if np.any((self.total(density) > 0) & (survivors < _LEAST_SURVIVAL)):
                raise LimitError("population.start has people at ages that nobody survives to. Make it zero there.")
            everyone = self.total(density) / np.maximum(survivors, 1e-300)
        shares = [mesh.sample(model, key) for key in self.setup.initial_keys]
        shares.insert(0, np.maximum(1 - np.sum(shares, axis=0), 0.0))
        means = np.array([self.total(share * density) for share in shares]) / np.maximum(self.total(density), 1e-300)
        return self.system.lowered.by_state(everyone * means)

    @cached_property
    def is_imported(self) -> bool:
        """Whether infection can come from outside at any time."""
        model, lowered = self.system.model, self.system.lowered
        seeded = np.isin(lowered.compartments, [model.structure.names.index(each.target) for each in model.campaigns])
        return any(each.is_imported for each in (lowered, *map(outline, self.setup.changed))) or bool(
            (seeded & lowered.carriers).any()
        )

    @cached_property
    def gain(self) -> float:
        """The factor on transmission that matches the threshold. It differs from 1 by the square of the width.

        A cohort meets rates and weights that are straight lines between the middles of the cells, so the threshold
        of the solver is that of a model with those.
        """
        if not self.setup.threshold:
            return 1.0
        middles = self.width * (np.arange(self.count + 1) + 0.5)
        mesh = Mesh(np.append(0.0, middles)).halved

        def rates(values: Array) -> Array:
            return np.interp(mesh.ages, middles, self.mean(values)[1:])

        def weights(weighted: Array) -> Array:
            return np.interp(mesh.ages, middles, np.append(self.total(weighted), 0.0)) * mesh.weights / self.width

        felt = spectral_radius(next_generation(self.system.resampled(mesh, rates, weights)).matrix)
        return self.setup.threshold / felt if 0.5 < felt / self.setup.threshold < 2 else 1.0

    def mean(self, values: Array) -> Array:
        """In each cell, and again beyond each end."""
        means = self.total(values * self.system.mesh.weights) / self._spans
        return np.concatenate([means[:1], means, means[-1:]])


def _even_edges(model: Model, width: float) -> Array:
    return np.append(width * np.arange(math.ceil(model.max_age / width - 1e-9)), model.max_age)
