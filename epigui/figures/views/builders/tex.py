"""Names and formulas in TeX."""

import re
from collections.abc import Callable

from epigui.model.curves.formula import Node
from epigui.support.numbers import exact

_SUBSCRIPTS = str.maketrans({chr(0x2080 + digit): f"_{digit}" for digit in range(10)})
_OPERATORS = {"*": r"\,", "<=": r" \leq ", ">=": r" \geq ", "==": " = ", "!=": r" \neq ", "/": "/"}
_BINDING = {"+": 1, "-": 1, "*": 2, "/": 2, "^": 3}


def symbol(text: str) -> str:
    if re.fullmatch(r".[₀-₉]?", text):
        return text.translate(_SUBSCRIPTS)
    return r"\mathrm{" + text.replace("_", r"\_") + "}"


def formula_tex(tree: Node, named: Callable[[str], str], binding: int = 2) -> str:
    """In brackets if it binds less tightly than `binding`, which by default is that of a factor."""
    if tree.kind == "number":
        text, has_power = re.subn(r"e\+?(-?)0*(\d+)", r"\\cdot 10^{\1\2}", exact(tree.number))
        return f"({text})" if has_power and binding > 2 else text
    if tree.name:
        return named(tree.name)
    if not tree.operators:
        return rf"\mathrm{{{tree.kind}}}({', '.join(formula_tex(each, named, 0) for each in tree.operands)})"
    own = _BINDING.get(tree.operators[0], 0)
    first, *rest = tree.operands
    if own == 3:
        text = f"{{{formula_tex(first, named, 4)}}}^{{{formula_tex(rest[0], named, 0)}}}"
    else:
        text = "" if own == 1 and first.kind == "number" and not first.number else formula_tex(first, named, own)
        for operator, operand in zip(tree.operators, rest, strict=True):
            joint = r"\cdot " if operator == "*" and operand.kind == "number" else _OPERATORS.get(operator)
            text += (joint or f" {operator} ") + formula_tex(operand, named, own + 1)
    return f"({text})" if own < binding else text


def wrapped(start: str, terms: list[str], longest: int = 78) -> list[str]:
    """An equation, broken between its terms."""
    lines = [start]
    for term in terms:
        if lines[-1] != start and _length(f"{lines[-1]} {term}") > longest:
            lines.append(r"\qquad\qquad\qquad")
        lines[-1] += f" {term}"
    return lines


def _length(tex: str) -> int:
    """Roughly, in letters on the page."""
    return len(re.sub(r"\\[a-zA-Z]+", "x", re.sub(r"\\mathrm|\\dfrac|\\partial|\\,|[{}_^]", "", tex)))
