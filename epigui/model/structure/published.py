"""The five published models, as data."""

from dataclasses import replace

from epigui.model.quantity import LARGEST_VALUE, Quantity
from epigui.model.structure.schema import FORCE, PER_YEAR, Compartment, Flow, Force, Structure


def _curve(
    name: str, label: str, symbol: str, unit: str, help: str, default: float | None = None, top: float = 1.0
) -> Quantity:
    return Quantity(f"curves.{name}", label, symbol, unit, help, default=default, usual=(0.0, top), is_curve=True)


def _share(name: str, label: str, symbol: str, help: str, default: float | None = None) -> Quantity:
    return Quantity(f"parameters.{name}", label, symbol, unit="", help=help, default=default, highest=1.0)


def _rate(name: str, label: str, symbol: str, help: str, usual: tuple[float, float]) -> Quantity:
    return Quantity(f"parameters.{name}", label, symbol, PER_YEAR, help, usual=usual)


OPEN_ENDED = "population.open_ended"
PAST_EVERY_AGE = 9999.0
"""Where a range such as 65+ ends, so that it takes in an open group."""
MAX_AGE = Quantity(
    key="population.max_age",
    label="Oldest age",
    symbol="",
    unit="years",
    help="Everyone leaves at this age, unless the last group is open.",
    lowest=0.01,
    highest=1000,
    usual=(10, 150),
)
BIRTHS = Quantity(
    key="population.births",
    label="Births",
    symbol="c",
    unit=PER_YEAR,
    help="Newborns a year.",
    lowest=1e-9,
    highest=1e12,
    usual=(1, 1e7),
)
SIZE = Quantity(
    key="population.size",
    label="People",
    symbol="N",
    unit="",
    help="How many there are in a single outbreak. Their ages are even, unless mortality gives them a shape.",
    lowest=1e-6,
    usual=(100, 1e9),
)
START = Quantity(
    key="population.start",
    label="Starting population",
    symbol="p(a,0)",
    unit="people per year of age",
    help="The age profile at year 0, in place of c·π(a).",
    is_curve=True,
)
CURVE_KEYS = ("curves.", "initial.", START.key)
"""How the key of a curve begins."""
YEARS = Quantity(
    key="run.years",
    label="Run for",
    symbol="",
    unit="years",
    help="The length of the run.",
    default=100,
    lowest=1e-6,
    highest=1e5,
    usual=(1, 1000),
)
START_YEAR = Quantity(
    key="run.start_year",
    label="Start year",
    symbol="",
    unit="",
    help="The calendar year at the start of the run, or 0 for none.",
    default=0,
    lowest=0,
    highest=9999,
)
TOLERANCE = Quantity(
    key="run.tolerance",
    label="Tolerance",
    symbol="",
    unit="",
    help="Bounds the error of prevalence, force and population, each relative to its peak.",
    default=1e-3,
    lowest=1e-8,
    highest=0.5,
    usual=(1e-6, 0.1),
)

SEASON = Quantity(
    key="season.amplitude",
    label="Seasonal swing",
    symbol="",
    unit="",
    help="Transmission swings by this share above and below its mean, once a year.",
    default=0,
    highest=1.0,
)
SEASON_PEAK = Quantity(
    key="season.peak",
    label="Peak of the season",
    symbol="",
    unit="years",
    help="The time of year at which transmission peaks.",
    default=0,
    highest=1.0,
)

SHARED_CURVES = (
    _curve("mortality", "Mortality", "μ", PER_YEAR, "The death rate at each age, apart from the disease."),
    _curve("fertility", "Fertility", "β", PER_YEAR, "Births per person, counting both sexes, at each age."),
    _curve("susceptibility", "Susceptibility", "k₁", "relative", "Susceptibles are infected at rate k₁(a)·λ."),
    _curve("infectiousness", "Infectiousness", "k₂", PER_YEAR, "What one infective of each age adds to the force λ."),
)
MIGRATION = Quantity(
    key="curves.migration",
    label="Migration",
    symbol="m",
    unit=PER_YEAR,
    help="Arrivals less departures. Migrants are like others of their age.",
    default=0,
    lowest=-LARGEST_VALUE,
    usual=(0.0, 0.02),
    is_curve=True,
)
"""Only a projected population has it."""
_RECOVERY = _curve("recovery", "Recovery", "γ", PER_YEAR, "The rate at which infection ends, at each age.", default=0)
_VACCINATION = _curve(
    "vaccination", "Vaccination", "ν", PER_YEAR, "The rate at which susceptibles are immunised.", default=0
)
_WANING = _curve("waning", "Waning", "δ", PER_YEAR, "The rate at which immunity is lost.", default=0, top=0.2)
_FATALITY = _curve(
    "disease_mortality", "Disease mortality", "α", PER_YEAR, "The extra death rate of infectives.", default=0, top=0.2
)
_EXTERNAL = _curve(
    "external_force", "External force", "g", PER_YEAR, "Infection from outside, as from animals.", default=0, top=0.02
)
INHERITANCE = _share(
    "vertical_transmission", "Vertical transmission", "q", "The share of infectives' children born infected.", default=0
)
_LEAK = _share(
    "immune_susceptibility",
    "Immune susceptibility",
    "ε",
    "The risk to the immune, relative to susceptibles.",
    default=0,
)

_S = Compartment("S", "Susceptible")
_I = Compartment("I", "Infected", infected=True)
_R = Compartment("R", "Immune")
_INFECTION = Flow("S", "I", FORCE, FORCE)
_FORCES = (Force(FORCE, (("I", "1"),)),)

SIS = Structure(
    name="sis",
    label="SIS: cure without immunity",
    paper="El-Doma 2007",
    citation="M. El-Doma (2007). Global stability results of an SIS age-structured epidemic model with vertical "
    "transmission. Applications and Applied Mathematics 2(1), 32–50.",
    compartments=(_S, _I),
    parameters=(INHERITANCE,),
    curves=(*SHARED_CURVES, _RECOVERY),
    flows=(_INFECTION, Flow("I", "S", "recovery")),
    forces=_FORCES,
    thresholds=("R0", "vertical"),
)
SIRS = Structure(
    name="sirs",
    label="SIRS: immunity and vaccination",
    paper="El-Doma 2006",
    citation="M. El-Doma (2006). Analysis of an SIRS age-structured epidemic model with vaccination and vertical "
    "transmission of disease. Applications and Applied Mathematics 1(1), article 4.",
    compartments=(_S, _I, _R),
    parameters=(INHERITANCE, _LEAK),
    curves=(*SHARED_CURVES, _RECOVERY, _VACCINATION, _WANING),
    flows=(
        _INFECTION,
        Flow("R", "I", "immune_susceptibility * force", FORCE),
        Flow("I", "R", "recovery"),
        Flow("S", "R", "vaccination"),
        Flow("R", "S", "waning"),
    ),
    forces=_FORCES,
    thresholds=("R0", "Rv", "vertical"),
    controls=("vaccination",),
)
SI = Structure(
    name="si",
    label="SI: a fatal disease",
    paper="El-Doma 2004",
    citation="M. El-Doma (2004). Analysis of an age-dependent SI epidemic model with disease-induced mortality and "
    "proportionate mixing assumption: the case of vertically transmitted diseases. "
    "Journal of Applied Mathematics 2004(3), 235–253.",
    compartments=(_S, _I),
    parameters=(INHERITANCE,),
    curves=(*SHARED_CURVES, _FATALITY),
    flows=(_INFECTION, Flow("I", None, "disease_mortality")),
    forces=_FORCES,
    default_mode="free",
    thresholds=("R_alpha", "vertical"),
)
SIR_EXTERNAL = Structure(
    name="sir-external",
    label="SIR: an outside source",
    paper="Cha 2002",
    citation="Y. Cha (2002). Existence and uniqueness of endemic states for an epidemic model with external force of "
    "infection. Communications of the Korean Mathematical Society 17(1), 175–187.",
    compartments=(_S, _I, _R),
    parameters=(INHERITANCE,),
    curves=(*SHARED_CURVES, _RECOVERY, _EXTERNAL),
    flows=(_INFECTION, Flow("S", "I", "external_force"), Flow("I", "R", "recovery")),
    forces=_FORCES,
    thresholds=("R0", "vertical"),
)
TWO_SEX = Structure(
    name="two-sex-si",
    label="Two-sex SI: no ages",
    paper="Hasan, Das and Ghosh 2014",
    citation="M. N. Hasan, H. Das and P. K. Ghosh (2014). S-I epidemic model incorporating social-economic and "
    "cultural causes and effects in developing countries.",
    compartments=(
        Compartment("Sf", "Susceptible women"),
        Compartment("Sm", "Susceptible men"),
        Compartment("If", "Infected women", infected=True),
        Compartment("Im", "Infected men", infected=True),
    ),
    parameters=(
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
    if structure.has_ages:
        return tuple(map(_initial_share, structure.compartments[1:]))
    return tuple(map(_initial_count, structure.compartments))


def _initial_share(compartment: Compartment) -> Quantity:
    return Quantity(
        key=f"initial.{compartment.name}",
        label=f"{compartment.label} at start",
        symbol=f"{compartment.name}(a,0)",
        unit="share",
        help=f"The share of each age that is {compartment.label.lower()} at year 0.",
        default=0,
        highest=1.0,
        is_curve=True,
    )


def _initial_count(compartment: Compartment) -> Quantity:
    return Quantity(
        key=f"initial.{compartment.name}",
        label=compartment.label,
        symbol=compartment.name,
        unit="",
        help="Their number at year 0.",
        default=0,
        usual=(1, 1e7),
    )


def quantities(structure: Structure) -> tuple[Quantity, ...]:
    """Everything the user sets in a model of this structure, in file order."""
    population = (MAX_AGE, BIRTHS, SIZE, START) if structure.has_ages else ()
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
