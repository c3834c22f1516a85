"""Formulas: parsed into a tree and evaluated on arrays, never executed."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import numpy as np

from epigui.support.arrays import Array
from epigui.support.errors import InputError, quoted, suggestion
from epigui.support.numbers import rounded
from epigui.support.units import IN_YEARS

LONGEST = 2000
DEEPEST = 40
_PARTS_OF_A_BRACKET = np.linspace(0, 1, 1025)
MOST_CORNERS = 2000
BUILT_IN = ("a", "pi")
UNITS = {word: years for plural, years in IN_YEARS.items() for word in (plural.removesuffix("s"), plural)}
"""The length of each in years. Unlike the built-in names, one gives way to a name of the user's own."""
PERCENT = "%"
Meanings = Callable[[str, Array], Array]
"""The value of a name at some ages."""

_TOKEN = re.compile(
    r"\s*(?:(?P<number>(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)|(?P<name>[A-Za-z_]\w*)|\*\*|[<>=!]=|\S)", re.ASCII
)
_TYPOGRAPHY = str.maketrans({"−": "-", "×": "*", "·": "*", "≤": "<=", "≥": ">=", "π": "pi", "\xa0": " "})
_PER_UNIT = re.compile(rf"(?<=\s)per(?=\s+(?:{'|'.join(UNITS)})\b)")
_Operation = Callable[..., Array]
_ARITHMETIC: dict[str, _Operation] = {"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide, "^": np.power}
_COMPARISONS: dict[str, _Operation] = {
    "<": np.less,
    "<=": np.less_equal,
    ">": np.greater,
    ">=": np.greater_equal,
    "==": np.equal,
    "!=": np.not_equal,
}
_FUNCTIONS: dict[str, _Operation] = {
    "exp": np.exp,
    "log": np.log,
    "sqrt": np.sqrt,
    "sin": np.sin,
    "cos": np.cos,
    "tanh": np.tanh,
    "abs": np.abs,
}
_EXTREMES: dict[str, _Operation] = {"min": np.minimum, "max": np.maximum}


@dataclass(frozen=True, eq=False)
class Node:
    """A number, a quantity, a name, a function call, or operands joined by operators of one precedence."""

    kind: str
    operands: tuple["Node", ...] = ()
    operators: tuple[str, ...] = ()
    number: float = 0.0
    name: str = ""
    unit: str = ""
    """Of a quantity, which is a number and its unit as one."""


_ZERO = Node("number")


@lru_cache(maxsize=1024)
def parse(text: str) -> Node:
    return _Parser(text).formula()


@lru_cache(maxsize=1024)
def names(tree: Node) -> tuple[str, ...]:
    """In the order in which they first appear."""
    inner = (name for operand in tree.operands for name in names(operand))
    return (tree.name,) if tree.name else tuple(dict.fromkeys(inner))


def names_in(text: str) -> tuple[str, ...]:
    return names(parse(text))


def units_in(tree: Node) -> Iterator[str]:
    """Those of its quantities, and the names that are units unless the user has taken them."""
    if tree.unit or tree.name in UNITS:
        yield tree.unit or tree.name
    for operand in tree.operands:
        yield from units_in(operand)


def has_quantity(tree: Node) -> bool:
    return bool(tree.unit) or any(has_quantity(operand) for operand in tree.operands)


def has_per(text: str) -> bool:
    return bool(_PER_UNIT.search(text))


def is_product(tree: Node) -> bool:
    """Of names alone."""
    return bool(tree.name) or (set(tree.operators) == {"*"} and all(operand.name for operand in tree.operands))


def is_proportional(tree: Node, name: str) -> bool:
    """Whether it is that name times something that does not depend on it."""
    depends = [name in names(operand) for operand in tree.operands]
    if tree.kind != "arithmetic" or not any(depends):
        return tree.name == name
    if tree.operators[0] in "+-":
        return all(operand is _ZERO or is_proportional(operand, name) for operand in tree.operands)
    place = depends.index(True)
    is_factor = tree.operators[0] != "^" and (place == 0 or tree.operators[place - 1] == "*")
    return sum(depends) == 1 and is_factor and is_proportional(tree.operands[place], name)


def complemented(tree: Node) -> Iterator[str]:
    """The names that are taken from 1, as shares are."""
    if tree.operators and set(tree.operators) == {"-"} and tree.operands[0].number == 1:
        yield from (operand.name for operand in tree.operands if operand.name)
    for operand in tree.operands:
        yield from complemented(operand)


def unknown_name(name: str, known: Iterable[str]) -> str:
    if name in _FUNCTIONS or name in _EXTREMES:
        return f"the formula has {name} without brackets after it."
    return f"the formula has the unknown name {quoted(name)}. {suggestion(name, [*known, *_FUNCTIONS, *_EXTREMES])}"


def evaluate(tree: Node, ages: Array, meanings: Meanings) -> Array:
    """Values at these ages; nan or inf where the formula is undefined."""
    with np.errstate(all="ignore"):
        return _value(tree, lambda name: meanings(name, ages)) + np.zeros_like(ages, dtype=float)


def corners(tree: Node, max_age: float, meanings: Meanings, known: Array) -> Array:
    """Ages at which the formula may jump, bend, peak sharply or blow up. `known` are those of what it names."""
    samples = np.linspace(0, max_age, 2049)
    ages = known
    for difference in switches(tree):
        # Inner corners join the samples, so that a window as narrow as abs(a - 1) < 0.001 is seen.
        zeros = _sign_changes(difference, meanings, np.union1d(samples, ages))
        if len(zeros) > 50:  # so many that the samples may be skipping others
            zeros = _sign_changes(difference, meanings, np.union1d(np.linspace(0, max_age, 100_003), ages))
        ages = np.union1d(ages, zeros)
        if len(ages) > MOST_CORNERS + len(known):
            raise InputError(f"the formula switches more than {MOST_CORNERS} times over a life.")
    return ages[(ages > 1e-12 * max_age) & (ages < max_age)]


def _value(node: Node, value_of: Callable[[str], Array]) -> Array:
    if node.kind == "number":
        return np.asarray(node.number)
    if node.kind == "quantity":
        return np.asarray(node.number / 100 if node.unit == PERCENT else node.number * UNITS[node.unit])
    if node.name:
        return value_of(node.name)
    values = [_value(operand, value_of) for operand in node.operands]
    if node.kind in _FUNCTIONS:
        return _FUNCTIONS[node.kind](values[0])
    if node.kind in _EXTREMES:
        return _EXTREMES[node.kind](*values)
    if node.kind == "comparison":
        return _compared(node.operators, values)
    result = values[0]
    for operator, value in zip(node.operators, values[1:], strict=True):
        result = _ARITHMETIC[operator](result, value)
    return result


def _compared(operators: tuple[str, ...], values: list[Array]) -> Array:
    """1 where every comparison of a chain holds, 0 where one fails, and nan where a side is undefined."""
    result = np.asarray(1.0)
    for operator, (left, right) in zip(operators, pairwise(values), strict=True):
        is_undefined = np.isnan(left) | np.isnan(right)
        result = np.where(is_undefined, np.nan, result * _COMPARISONS[operator](left, right))
    return result


def switches(node: Node, with_peaks: bool = True) -> Iterator[Node]:
    """Expressions whose zeros are corners of `node`, innermost first. A whole power has at most a smooth peak there."""
    for operand in node.operands:
        yield from switches(operand, with_peaks)
    if node.kind in ("abs", "sqrt", "tanh"):
        yield node.operands[0]
    elif node.kind in _EXTREMES:
        yield Node("arithmetic", node.operands, ("-",))
    for operator, left, right in zip(node.operators, node.operands, node.operands[1:], strict=False):
        is_whole = right.kind == "number" and right.number.is_integer()
        if operator in _COMPARISONS:
            yield Node("arithmetic", (left, right), ("-",))
        elif operator == "^" and (with_peaks or not is_whole):
            yield left
        elif operator == "/":
            yield right


def _sign_changes(node: Node, meanings: Meanings, samples: Array) -> Array:
    """Each is bracketed between two samples, and the bracket is then cut into 1,024 parts five times over."""

    def signs_at(ages: Array) -> Array:
        values = evaluate(node, ages, meanings)
        return (values > 0).astype(int) - (values < 0)

    signs = signs_at(samples)
    changes = np.flatnonzero(signs[:-1] != signs[1:])[: MOST_CORNERS + 2]
    if not len(changes):
        return np.empty(0)
    low = samples[changes]
    high = samples[changes + 1]
    low_sign = signs[changes, None]
    rows = np.arange(len(changes))
    for _ in range(5):
        trial = low[:, None] + (high - low)[:, None] * _PARTS_OF_A_BRACKET
        trial[:, -1] = high
        changed = signs_at(trial) != low_sign
        first = np.maximum(changed.argmax(axis=1), 1)
        low = trial[rows, first - 1]
        high = trial[rows, first]
    return np.array([rounded(age, 14) for age in high])


class _Parser:
    """Recursive descent. From loosest to tightest: comparisons, + and -, * and /, sign, ^."""

    def __init__(self, text: str) -> None:
        self._too_long = len(text) > LONGEST
        self._tokens = list(_TOKEN.finditer(_with_slashes(text[:LONGEST].translate(_TYPOGRAPHY)).rstrip()))
        self._position = 0
        self._depth = 0

    def formula(self) -> Node:
        if not self._tokens:
            raise InputError("the formula is empty.")
        tree = self._comparison()
        if self._peek() or self._too_long:
            raise self._unexpected("an operator such as * or +")
        return tree

    def _peek(self) -> str:
        return self._tokens[self._position].group().strip() if self._position < len(self._tokens) else ""

    def _take(self) -> str:
        token = self._peek()
        self._position += 1
        return token

    def _expect(self, token: str) -> None:
        if self._peek() != token:
            raise self._unexpected(f'"{token}"')
        self._take()

    def _unexpected(self, wanted: str) -> InputError:
        token = self._peek()
        if self._too_long:
            return InputError(f"the formula is longer than the limit of {LONGEST} characters.")
        if not token:
            return InputError(f"the formula ends where {wanted} should follow.")
        hint = {"**": " Write powers with ^.", ",": " Write decimals with a point."}.get(token, "")
        column = self._tokens[self._position].end() - len(token) + 1
        return InputError(f"the formula has {quoted(token)} at character {column}, where {wanted} should be.{hint}")

    def _chain(self, kind: str, operators: tuple[str, ...], operand: Callable[[], Node]) -> Node:
        operands = [operand()]
        used = []
        while self._peek() in operators:
            used.append(self._take())
            operands.append(operand())
        return Node(kind, tuple(operands), tuple(used)) if used else operands[0]

    def _comparison(self) -> Node:
        return self._chain("comparison", tuple(_COMPARISONS), self._sum)

    def _sum(self) -> Node:
        return self._chain("arithmetic", ("+", "-"), self._product)

    def _product(self) -> Node:
        return self._chain("arithmetic", ("*", "/"), self._signed)

    def _signed(self) -> Node:
        self._depth += 1
        if self._depth > DEEPEST:
            raise InputError(f"the formula is nested deeper than the limit of {DEEPEST} levels.")
        if self._peek() in ("+", "-"):
            sign = self._take()
            node = Node("arithmetic", (_ZERO, self._signed()), (sign,))
        else:
            node = self._atom()
            if self._peek() == "^":
                self._take()
                node = Node("arithmetic", (node, self._signed()), ("^",))
        self._depth -= 1
        return node

    def _atom(self) -> Node:
        token = self._peek()
        if token == "(":
            self._take()
            node = self._comparison()
            self._expect(")")
            return node
        if token and self._tokens[self._position]["number"]:
            number = float(self._take())
            if self._peek() in UNITS or self._peek() == PERCENT:
                return Node("quantity", number=number, unit=self._take())
            return Node("number", number=number)
        if token and self._tokens[self._position]["name"]:
            return self._name(self._take())
        raise self._unexpected("a number, a name or a function")

    def _name(self, name: str) -> Node:
        if self._peek() != "(" or name in BUILT_IN:
            return Node("name", name=name)
        if name not in _FUNCTIONS and name not in _EXTREMES:
            raise InputError(f"{unknown_name(name, ())} To multiply, write * before the bracket.")
        self._expect("(")
        arguments = [self._comparison()]
        while name in _EXTREMES and (len(arguments) < 2 or self._peek() == ","):
            self._expect(",")
            arguments.append(self._comparison())
        self._expect(")")
        return Node(name, tuple(arguments)) if name in _FUNCTIONS else _in_pairs(name, arguments)


def _with_slashes(text: str) -> str:
    """Reads "0.2 per day" as "0.2  /  day", so that every character keeps its place for a message."""
    return _PER_UNIT.sub(" / ", text)


def _in_pairs(extreme: str, arguments: list[Node]) -> Node:
    """min or max of many as a balanced tree of pairs, each of which has its own corners."""
    if len(arguments) == 1:
        return arguments[0]
    half = len(arguments) // 2
    return Node(extreme, (_in_pairs(extreme, arguments[:half]), _in_pairs(extreme, arguments[half:])))
