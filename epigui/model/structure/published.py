"""The five published models, as data."""

from dataclasses import replace

from epigui.model.quantity import Quantity
from epigui.model.structure.schema import FORCE, PER_YEAR, Compartment, Flow, Force, Structure


def _curve(
    name: str, label: str, symbol: str, unit: str, help: str, default: float | None = None, top: float = 1.0
) -> Quantity:
    return Quantity(f"curves.{name}", label, symbol, unit, help, default, usual=(0.0, top), is_curve=True)


def _share(name: str, label: str, symbol: str, help: str, default: float | None = None) -> Quantity:
    return Quantity(f"parameters.{name}", label, symbol, "", help, default, highest=1.0)


def _rate(name: str, label: str, symbol: str, help: str, usual: tuple[float, float]) -> Quantity:
    return Quantity(f"parameters.{name}", label, symbol, PER_YEAR, help, usual=usual)


MAX_AGE = Quantity(
    "population.max_age", "Oldest age", "", "years", "Everyone leaves at this age.", None, 0.01, 1000, usual=(10, 150)
)
BIRTHS = Quantity("population.births", "Births", "c", PER_YEAR, "Newborns a year.", None, 1e-9, 1e12, usual=(1, 1e7))
START = Quantity(
    "population.start",
    "Starting population",
    "p(a,0)",
    "people per year of age",
    "The age profile at year 0, in place of c·π(a).",
    is_curve=True,
)
CURVE_KEYS = ("curves.", "initial.", START.key)
"""How the key of a curve begins."""
YEARS = Quantity("run.years", "Run for", "", "years", "The length of the run.", 100, 1e-6, 1e5, usual=(1, 1000))
START_YEAR = Quantity(
    "run.start_year", "Start year", "", "", "The calendar year at the start of the run, or 0 for none.", 0, 0, 9999
)
TOLERANCE = Quantity(
    "run.tolerance",
    "Tolerance",
    "",
    "",
    "Bounds the error of prevalence, force and population, each relative to its peak.",
    1e-3,
    1e-8,
    0.5,
    usual=(1e-6, 0.1),
)

SEASON = Quantity(
    "season.amplitude",
    "Seasonal swing",
    "",
    "",
    "Transmission swings by this share above and below its mean, once a year.",
    0,
    highest=1.0,
)
SEASON_PEAK = Quantity(
    "season.peak", "Peak of the season", "", "years", "The time of year at which transmission peaks.", 0, highest=1.0
)

SHARED_CURVES = (
    _curve("mortality", "Mortality", "μ", PER_YEAR, "The death rate at each age, apart from the disease."),
    _curve("fertility", "Fertility", "β", PER_YEAR, "Births per person, counting both sexes, at each age."),
    _curve("susceptibility", "Susceptibility", "k₁", "relative", "Susceptibles are infected at rate k₁(a)·λ."),
    _curve("infectiousness", "Infectiousness", "k₂", PER_YEAR, "What one infective of each age adds to the force λ."),
)
PER_CONTACT = replace(
    SHARED_CURVES[-1], unit="per contact", help="The chance that a contact with an infective of each age infects."
)
"""Infectiousness, in a model with a contact matrix."""
_RECOVERY = _curve("recovery", "Recovery", "γ", PER_YEAR, "The rate at which infection ends, at each age.", 0)
_VACCINATION = _curve("vaccination", "Vaccination", "ν", PER_YEAR, "The rate at which susceptibles are immunised.", 0)
_WANING = _curve("waning", "Waning", "δ", PER_YEAR, "The rate at which immunity is lost.", 0, 0.2)
_FATALITY = _curve(
    "disease_mortality", "Disease mortality", "α", PER_YEAR, "The extra death rate of infectives.", 0, 0.2
)
_EXTERNAL = _curve(
    "external_force", "External force", "g", PER_YEAR, "Infection from outside, as from animals.", 0, 0.02
)
INHERITANCE = _share(
    "vertical_transmission", "Vertical transmission", "q", "The share of infectives' children born infected.", 0
)
_LEAK = _share(
    "immune_susceptibility", "Immune susceptibility", "ε", "The risk to the immune, relative to susceptibles.", 0
)

_S = Compartment("S", "Susceptible")
_I = Compartment("I", "Infected", infected=True)
_R = Compartment("R", "Immune")
_INFECTION = Flow("S", "I", FORCE, FORCE)
_FORCES = (Force(FORCE, (("I", "1"),)),)

SIS = Structure(
    "sis",
    "SIS: cure without immunity",
    "El-Doma 2007",
    "M. El-Doma (2007). Global stability results of an SIS age-structured epidemic model with vertical "
    "transmission. Applications and Applied Mathematics 2(1), 32–50.",
    (_S, _I),
    (INHERITANCE,),
    (*SHARED_CURVES, _RECOVERY),
    (_INFECTION, Flow("I", "S", "recovery")),
    _FORCES,
    thresholds=("R0", "vertical"),
)
SIRS = Structure(
    "sirs",
    "SIRS: immunity and vaccination",
    "El-Doma 2006",
    "M. El-Doma (2006). Analysis of an SIRS age-structured epidemic model with vaccination and vertical "
    "transmission of disease. Applications and Applied Mathematics 1(1), article 4.",
    (_S, _I, _R),
    (INHERITANCE, _LEAK),
    (*SHARED_CURVES, _RECOVERY, _VACCINATION, _WANING),
    (
        _INFECTION,
        Flow("R", "I", "immune_susceptibility * force", FORCE),
        Flow("I", "R", "recovery"),
        Flow("S", "R", "vaccination"),
        Flow("R", "S", "waning"),
    ),
    _FORCES,
    thresholds=("R0", "Rv", "vertical"),
    controls=("vaccination",),
)
SI = Structure(
    "si",
    "SI: a fatal disease",
    "El-Doma 2004",
    "M. El-Doma (2004). Analysis of an age-dependent SI epidemic model with disease-induced mortality and "
    "proportionate mixing assumption: the case of vertically transmitted diseases. "
    "Journal of Applied Mathematics 2004(3), 235–253.",
    (_S, _I),
    (INHERITANCE,),
    (*SHARED_CURVES, _FATALITY),
    (_INFECTION, Flow("I", None, "disease_mortality")),
    _FORCES,
    default_mode="free",
    thresholds=("R_alpha", "vertical"),
)
SIR_EXTERNAL = Structure(
    "sir-external",
    "SIR: an outside source",
    "Cha 2002",
    "Y. Cha (2002). Existence and uniqueness of endemic states for an epidemic model with external force of "
    "infection. Communications of the Korean Mathematical Society 17(1), 175–187.",
    (_S, _I, _R),
    (INHERITANCE,),
    (*SHARED_CURVES, _RECOVERY, _EXTERNAL),
    (_INFECTION, Flow("S", "I", "external_force"), Flow("I", "R", "recovery")),
    _FORCES,
    thresholds=("R0", "vertical"),
)
TWO_SEX = Structure(
    "two-sex-si",
    "Two-sex SI: no ages",
    "Hasan, Das and Ghosh 2014",
    "M. N. Hasan, H. Das and P. K. Ghosh (2014). S-I epidemic model incorporating social-economic and cultural "
    "causes and effects in developing countries.",
    (
        Compartment("Sf", "Susceptible women"),
        Compartment("Sm", "Susceptible men"),
        Compartment("If", "Infected women", infected=True),
        Compartment("Im", "Infected men", infected=True),
    ),
    (
        replace(_share("female_fraction", "Female share", "σ", "The share of newborns who are girls."), exclusive=True),
        _rate("birth_rate", "Birth rate", "β₁", "Births per susceptible woman.", (1e-3, 1)),
        _rate("infected_birth_rate", "Infected birth rate", "β₂", "Births per infected woman.", (1e-3, 1)),
        replace(INHERITANCE, symbol="ξ"),
        _rate("contacts", "Contacts", "C", "Sexual contacts per person.", (0.01, 100)),
        _share("unprotected_fraction", "Unprotected share", "ζ", "The share of contacts that are unprotected."),
        replace(_rate("mortality", "Mortality", "μ", "The death rate without crowding.", (1e-3, 1)), exclusive=True),
        _rate("disease_mortality", "Disease mortality", "γ", "The extra death rate of infectives.", (1e-3, 1)),
        replace(_rate("crowding", "Crowding", "m", "The death rate added per person.", (1e-10, 1e-4)), exclusive=True),
    ),
    default_mode="free",
    thresholds=("R0", "R1", "R2", "R3"),
    transmission="contacts",
)

STRUCTURES = {structure.name: structure for structure in (SIS, SIRS, SI, SIR_EXTERNAL, TWO_SEX)}


def initial_quantities(structure: Structure) -> tuple[Quantity, ...]:
    """Shares of each age for all compartments but the first; plain counts in a model without ages."""
    if not structure.has_ages:
        return tuple(
            Quantity(f"initial.{each.name}", each.label, each.name, "", "Their number at year 0.", 0, usual=(1, 1e7))
            for each in structure.compartments
        )
    return tuple(
        Quantity(
            f"initial.{each.name}",
            f"{each.label} at start",
            f"{each.name}(a,0)",
            "share",
            f"The share of each age that is {each.label.lower()} at year 0.",
            0,
            highest=1.0,
            is_curve=True,
        )
        for each in structure.compartments[1:]
    )


def quantities(structure: Structure) -> tuple[Quantity, ...]:
    """Everything the user sets in a model of this structure, in file order."""
    population = (MAX_AGE, BIRTHS, START) if structure.has_ages else ()
    seasons = (SEASON, SEASON_PEAK) if structure.has_ages else ()
    return (
        *population,
        *structure.parameters,
        *structure.curves,
        *initial_quantities(structure),
        *seasons,
        YEARS,
        TOLERANCE,
    )
