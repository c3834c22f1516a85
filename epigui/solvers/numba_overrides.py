"""Checks that numba still has the private methods that a class here overrides.

Without the check, an override whose method had been renamed would never be called, while its fellows still were.
"""

import inspect
from collections.abc import Callable
from typing import Any


def require_overrides(subclass: type, *names: str) -> None:
    """Raises unless the base class has each of these methods, with as many parameters as `subclass` gives it."""
    (base,) = subclass.__bases__
    for name in names:
        if _parameter_count(getattr(base, name)) != _parameter_count(getattr(subclass, name)):
            raise TypeError(f"the parameters of {base.__name__}.{name} have changed")


def _parameter_count(method: Callable[..., Any]) -> int:
    return len(inspect.signature(method).parameters)
