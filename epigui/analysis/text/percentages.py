"""A file holds a share as 0.6, and the window shows it as 60%. So must its complaints."""

import re

from epigui.model.model import Model

_NUMBER = r"-?\d+(?:\.\d+)?(?:e[+-]?\d+)?"
_ABOVE_WHOLE = re.compile(rf"it (?:is|must be from {_NUMBER} to 1, not) {_NUMBER}( at age {_NUMBER})?\. That is (\S+%)")
_RANGE = re.compile(rf"(?P<subject>[\w.]+)(?:: it)? must be from 0 to 1, not (?P<share>{_NUMBER})")
_SUM = re.compile(rf"add up to ({_NUMBER})( at age {_NUMBER}); the most is 1\b")


def in_percent(model: Model, message: str) -> str:
    def as_range(match: re.Match[str]) -> str:
        quantity = model.quantities.get(match["subject"])
        if match["subject"] != "share" and not (quantity and quantity.is_share):
            return match[0]
        return f"{match[0].partition(' to 1,')[0]} to 100%, not {_percent(match['share'])}"

    message = _ABOVE_WHOLE.sub(r"it is \2\1", message)
    message = _SUM.sub(lambda match: f"add up to {_percent(match[1])}{match[2]}; the most is 100%", message)
    return _RANGE.sub(as_range, message)


def _percent(share: str) -> str:
    return f"{100 * float(share):.10g}%"
