"""What all passes of the cohort solver over one model share."""

import copy
import math
from functools import cached_property, lru_cache, partial

import numpy as np

from epigui.analysis.age.jumps import jumps_of
from epigui.analysis.age.kernel_groups import MOST_SMOOTH_GROUPS
from epigui.analysis.age.lowering import fastest_rate, outline
from epigui.analysis.age.mesh import base_width, curve_keys, curve_mesh, discontinuities, model_mesh
from epigui.analysis.age.moving_corners import corners_of, formulas_with_parameters
from epigui.analysis.age.rates_in_time import RatesInTime
from epigui.analysis.age.roll_outs import roll_outs_of
from epigui.analysis.age.system import AgeSystem, fine_system
from epigui.analysis.age.transmission import groups_of, with_finer_kernel
from epigui.analysis.solve_request import CHECKED, CountGrid, Resolution
from epigui.analysis.steady.endemic_start import endemic_start
from epigui.analysis.steady.thresholds import thresholds
from epigui.model.curves.curve import Curve
from epigui.model.model import Model
from epigui.model.structure.custom import CUSTOM
from epigui.model.structure.pair_rates import MixingKernel
from epigui.model.structure.published import START, initial_quantities
from epigui.support.arrays import Array

_NEAR_THRESHOLD = 0.2
_FAST = 100
"""A rate times the usual cohort width, beyond which an infection's tail takes thousands of steps to follow."""
_TAIL = 1e-6
"""Of the infected at the start: the part of a fading infection that no tolerance can see."""
_FAR_TAIL = 1e-40
"""For a disease that cannot last, but may yet flare up once."""
_MOST_STAYS = 20
"""In an open group. Two in a thousand million stay longer."""


class Setup:
    def __init__(
        self,
        model: Model,
        *,
        grid: CountGrid | None = None,
        is_dying_out: bool = False,
        resolution: Resolution = CHECKED,
    ) -> None:
        self.model = model
        self._grid = grid
        self.rates = RatesInTime(model)
        self.jumps = jumps_of(model)
        self.roll_outs = roll_outs_of(model)
        self.threshold = 0.0
        """If not 0, each pass scales transmission so that this is its own threshold too."""
        self.endemic = endemic_start(model, resolution) if model.starts_endemic else None
        self.initial_keys = [] if self.endemic else [quantity.key for quantity in initial_quantities(model.structure)]
        self._is_dying_out = is_dying_out

        keys = curve_keys(model) + self.initial_keys
        if model.has_start:
            keys.append(START.key)
        formulas = self._formulas_in_time()
        self.mesh = curve_mesh(model, keys, formulas)
        if cuts := [*self._edges_of_bands, *self.edges_of_roll_outs]:
            self.mesh = self.mesh.including(np.array(cuts))
        self.sharp_ages = self._sharp_ages([*map(model.curve, keys), *formulas])
        """Those at which a rate, a weight or the state itself is discontinuous."""
        self._system_of = lru_cache(maxsize=1)(partial(AgeSystem, is_for_a_run=True))
        """The widest passes have one mesh."""
        self.growth_rate = AgeSystem(model, self.mesh.halved).growth_rate if model.is_stable else 0.0

    def system_on(self, edges: Array, width: float) -> AgeSystem:
        """For a pass with these cells. A kernel's groups narrow too, so that the passes see their error as well."""
        model = self.model
        mesh = self.mesh.including(edges[:-1])
        if isinstance(model.mixing, MixingKernel):
            # Their error falls as the fourth power of their width at least, and the cohorts' as the square.
            wanted = math.sqrt(max(base_width(model.max_age) / width, 1.0))
            model = with_finer_kernel(model, min(wanted, MOST_SMOOTH_GROUPS / groups_of(model).count))
            mesh = mesh.including(groups_of(model).edges)
        return self._system_of(model, mesh)

    def share_mesh(self, width: float) -> None:
        """Lets all passes this wide or wider sample the model once. If the rates change, each samples it many times."""
        if not self.rates.do_change:
            self.mesh = self.mesh.including(even_edges(self.model, width)[:-1])

    def matched(self) -> "Setup | None":
        """One whose passes have the model's exact threshold, if that is near 1 and can be matched.

        There a tiny error in the threshold is a large one in the rate of growth, and grows for the whole run.
        """
        model = self.model
        is_plain = not (model.mixing or model.is_open_ended or self.jumps.by_age)
        if self.threshold or not self._is_constant_with_fixed_births or not is_plain:
            return None
        threshold = thresholds(fine_system(model)).get(model.reproduction_number)
        if threshold is None or threshold.value is None or abs(threshold.value - 1) > _NEAR_THRESHOLD:
            return None
        twin = copy.copy(self)
        twin.threshold = threshold.value
        return twin

    def is_sharp_inside_cells(self, width: float) -> bool:
        if self.model.is_closed:  # its cells end at every such age
            return False
        places = np.append(self.sharp_ages, self._grid.born[1:] if self._grid else ()) / width
        return bool(np.abs(places - np.round(places)).max() > 1e-6)

    @property
    def edges_of_roll_outs(self) -> list[float]:
        ages = [age for roll_out in self.roll_outs for jump in roll_out.jumps for age in jump.ages]
        return [age for age in ages if 0 < age < self.model.max_age]

    @cached_property
    def years_into_open_group(self) -> float:
        """For how long its cohorts must be kept apart, so that those who are pooled were born in one band."""
        model = self.model
        if not (model.is_open_ended and self._grid and self._grid.born) or model.is_closed:
            return 0.0
        longest = _MOST_STAYS / model.last_mortality
        earliest = min((year for year in self._grid.born if year > -model.max_age - longest), default=math.inf)
        return min(max(self._grid.times[-1] - earliest - model.max_age, 0.0), longest)

    @cached_property
    def tail(self) -> float:
        """The share of the infected at the start below which following them exactly would be long and pointless."""
        if self._fades_fast_for_good():
            return _TAIL
        return _FAR_TAIL if self._is_dying_out else 0.0

    @cached_property
    def moves_corners(self) -> bool:
        usual = corners_of(self.model)
        return any(not np.array_equal(corners_of(model), usual) for model in self.rates.extremes)

    @cached_property
    def has_shadow(self) -> bool:
        """Whether transmission is divided by a size that has to be followed, since it is not the stable one.

        The solver then carries the population as it would be without the disease, as one more state.
        """
        model = self.model
        if not model.is_stable or model.is_frequency_dependent:
            return False
        return model.has_start or self.rates.do_change_curve("mortality") or self.rates.do_change_curve("fertility")

    @cached_property
    def has_constant_size(self) -> bool:
        """Whether the number of living people is the lowered model's own at every moment."""
        model = self.model
        if model.is_projected or any(outline(then).kills for then in (model, *self.rates.extremes_of_flows)):
            return False
        if model.is_closed:
            return True
        does_demography_change = self.rates.do_change_curve("mortality") or self.rates.do_change_curve("fertility")
        return not (model.is_free or model.has_start or does_demography_change)

    @cached_property
    def is_ever_imported(self) -> bool:
        """Whether the rates of some other time than the constant model's bring infection from outside."""
        return any(outline(model).is_imported for model in self.rates.extremes_of_flows)

    @property
    def _is_constant_with_fixed_births(self) -> bool:
        return not (self.model.is_free or self.model.is_closed or self.model.course or self.model.varies_in_time)

    @property
    def _edges_of_bands(self) -> list[float]:
        """As ages. Where nobody ages, a year of birth is one too."""
        if self._grid is None:
            return []
        born = self._grid.born if self.model.is_closed else ()
        return [*self._grid.ages, *(-year for year in born if 0 < -year < self.model.max_age)]

    def _formulas_in_time(self) -> list[Curve]:
        """Those that the mesh must resolve."""
        models = (self.model, *self.rates.extremes)
        return list(dict.fromkeys(curve for model in models for curve in formulas_with_parameters(model)))

    def _sharp_ages(self, curves: list[Curve]) -> Array:
        max_age = self.model.max_age
        of_jumps = [jump.age for jump in self.jumps.by_age]
        of_curves = [discontinuities(curve, max_age) for curve in curves]
        return np.concatenate([[max_age], of_jumps, groups_of(self.model).jumps, *of_curves])

    def _fades_fast_for_good(self) -> bool:
        model = self.model
        if not self._is_constant_with_fixed_births or model.has_start or model.kind == CUSTOM:
            return False
        if fastest_rate(model) * base_width(model.max_age) < _FAST:
            return False
        reproduction = thresholds(AgeSystem(model, model_mesh(model))).get("R0")
        return reproduction is not None and reproduction.value is not None and reproduction.value < 0.99


def even_edges(model: Model, width: float) -> Array:
    count = math.ceil(model.max_age / width - 1e-9)
    return np.append(width * np.arange(count), model.max_age)
