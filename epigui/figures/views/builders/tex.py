"""Names and formulas in TeX."""

import re
from collections.abc import Callable

from epigui.model.curves.formula import PERCENT, Node
from epigui.support.numbers import exact

_SUBSCRIPTS = str.maketrans({chr(0x2080 + digit): f"_{digit}" for digit in range(10)})
_OPERATORS = {"*": r"\,", "<=": r" \leq ", ">=": r" \geq ", "==": " = ", "!=": r" \neq ", "/": "/"}
# How tightly each kind of expression binds.
_COMPARISON, _SUM, _PRODUCT, _POWER, _ATOM = range(5)
_BINDING = {"+": _SUM, "-": _SUM, "*": _PRODUCT, "/": _PRODUCT, "^": _POWER}


def symbol(text: str) -> str:
    if re.fullmatch(r".[₀-₉]?", text):
        return text.translate(_SUBSCRIPTS)
    return r"\mathrm{" + text.replace("_", r"\_") + "}"


def formula_tex(tree: Node, named: Callable[[str], str], binding: int = _PRODUCT) -> str:
    """In brackets if it binds less tightly than `binding`, which by default is that of a factor."""
    if tree.kind == "number":
        text, has_power = re.subn(r"e\+?(-?)0*(\d+)", r"\\cdot 10^{\1\2}", exact(tree.number))
        return f"({text})" if has_power and binding > _PRODUCT else text
    if tree.kind == "quantity":
        number = formula_tex(Node("number", number=tree.number), named)
        text = rf"{number}\%" if tree.unit == PERCENT else rf"{number}\,\mathrm{{{tree.unit}}}"
        return f"({text})" if binding > _PRODUCT else text
    if tree.name:
        return named(tree.name)
    if not tree.operators:
        arguments = ", ".join(formula_tex(operand, named, _COMPARISON) for operand in tree.operands)
        return rf"\mathrm{{{tree.kind}}}({arguments})"
    own = _BINDING.get(tree.operators[0], _COMPARISON)
    text = _power(tree, named) if own == _POWER else _chain(tree, named, own)
    return f"({text})" if own < binding else text


def _power(tree: Node, named: Callable[[str], str]) -> str:
    base = formula_tex(tree.operands[0], named, _ATOM)
    exponent = formula_tex(tree.operands[1], named, _COMPARISON)
    return f"{{{base}}}^{{{exponent}}}"


def _chain(tree: Node, named: Callable[[str], str], binding: int) -> str:
    """Operands with operators between them that all bind alike."""
    first, *rest = tree.operands
    is_negation = binding == _SUM and first.kind == "number" and not first.number  # -x is parsed as 0 - x
    text = "" if is_negation else formula_tex(first, named, binding)
    for operator, operand in zip(tree.operators, rest, strict=True):
        if operator == "*" and operand.kind in ("number", "quantity"):
            text += r"\cdot "
        else:
            text += _OPERATORS.get(operator, f" {operator} ")
        text += formula_tex(operand, named, binding + 1)
    return text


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
    visible = re.sub(r"\\mathrm|\\dfrac|\\partial|\\,|[{}_^]", "", tex)
    return len(re.sub(r"\\[a-zA-Z]+", "x", visible))
