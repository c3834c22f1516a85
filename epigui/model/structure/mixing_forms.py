"""The forms of who infects whom, as a choice: each with its name, its equation and the unit of k₂."""

from dataclasses import dataclass

from epigui.model.structure.contact_matrix import ContactMatrix
from epigui.model.structure.mixing import FrequencyDependence, Mixing
from epigui.model.structure.pair_rates import MixingKernel, WaifwMatrix


@dataclass(frozen=True)
class MixingForm:
    label: str
    force: str
    """The right side of the equation for λ, before any division that is optional."""
    unit: str
    """Of k₂."""
    has_groups: bool = False
    has_pair_rates: bool = False
    """Its own rates carry the unit, and may be divided by N."""

    def equation(self, is_divided: bool) -> str:
        return f"{self.force} / N" if is_divided and self.has_pair_rates else self.force


PROPORTIONATE = MixingForm("Proportionate, βI", "λ = ∫ k₂ i(b) db", "per person per year")
FREQUENCY = MixingForm("Frequency dependent, βI/N", "λ = ∫ k₂ i(b) db / N", "per year: it is the β")
CONTACTS = MixingForm("Contact matrix", "λ(g) = 365.25 Σₕ C(g, h) ∫ₕ k₂ i db / Nₕ", "per contact", has_groups=True)
WAIFW = MixingForm("WAIFW matrix", "λ(g) = Σₕ β(g, h) ∫ₕ k₂ i db", "none", has_groups=True, has_pair_rates=True)
KERNEL = MixingForm("Kernel", "λ(a) = ∫ β(a, b) k₂ i(b) db", "none", has_pair_rates=True)
FORMS = (PROPORTIONATE, FREQUENCY, CONTACTS, WAIFW, KERNEL)
_BY_TYPE = {FrequencyDependence: FREQUENCY, ContactMatrix: CONTACTS, WaifwMatrix: WAIFW, MixingKernel: KERNEL}


def form_of(mixing: Mixing | None) -> MixingForm:
    return PROPORTIONATE if mixing is None else _BY_TYPE[type(mixing)]


def pair_unit(is_divided: bool) -> str:
    """Of an entry of a WAIFW matrix, or of a kernel."""
    return "per year" if is_divided else "per person per year"
