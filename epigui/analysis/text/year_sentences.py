"""Which year the thresholds are for, and what they leave out, in words."""

from epigui.model.changing.stated_year import StatedYear


def dated(subject: str, stated: StatedYear | None) -> str:
    """Such as "Steady states for year 8". They are not "in" it, since the run need not be near them then."""
    if stated is None or not stated.when:
        return subject
    return f"{subject} for {stated.moment}" if stated.moment else f"{subject} {stated.when}"


def demography_heading(stated: StatedYear | None) -> str:
    is_dated = stated and (stated.changes_demography or stated.model.is_projected)
    return dated("Demography", stated if is_dated else None)


def stable_population(stated: StatedYear) -> str:
    """What stands in for a projection wherever a steady state is needed."""
    clock = stated.model.clock
    moment = clock.moment(stated.year or 0.0)
    return f"the stable population with the rates of {moment.removeprefix('year ') if clock.origin else moment}"


def values_taken(stated: StatedYear) -> str:
    """It follows "The thresholds"."""
    *first, last = filter(None, (_of_the_year(stated), _averaged(stated), _left_out(stated)))
    return ", ".join([*first, f"and {last}"]) if first else last


def _of_the_year(stated: StatedYear) -> str:
    if stated.year is None:
        return ""
    if stated.year == 0:
        place = " (the start)"
    elif stated.year == stated.model.disease_course.settles_in:
        place = " (after the last change)"
    else:
        place = ""
    return f"are for the values of {stated.moment}{place}"


def _averaged(stated: StatedYear) -> str:
    if not stated.averaged:
        return ""
    whose = "its" if len(stated.averaged) == 1 else "their"
    return f"take {' and '.join(stated.averaged)} at {whose} average"


def _left_out(stated: StatedYear) -> str:
    in_time = {"seasons": stated.model.has_seasons, "campaigns": stated.model.campaigns}
    names = [name for name, is_present in in_time.items() if is_present]
    things = [f"the {' and '.join(names)}"] if names else []
    if stated.model.is_projected:
        things.append("migration")
    return f"leave out {' as well as '.join(things)}" if things else ""
