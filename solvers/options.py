"""Checks the settings of one run: its seed, timeout, error and solver options."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping
from fractions import Fraction
from numbers import Integral, Real
from typing import Any

from gadgetry.dsl.errors import GadgetryError, suggest
from gadgetry.solvers.registry import Solver

_TRUTHS = {"true": True, "yes": True, "on": True, "1": True} | dict.fromkeys(
    ["false", "no", "off", "0"], False
)
_WANTED = {bool: "true or false", int: "a whole number", float: "a number", Fraction: "a number", str: "text"}


def check_settings(seed: Any, timeout: Any, error: Any) -> None:
    if not isinstance(seed, Integral) or int(seed) < 0:
        raise GadgetryError(f"the seed cannot be {seed!r}", fix="give a whole number, 0 or more")
    if timeout is not None and not (isinstance(timeout, Real) and float(timeout) > 0):
        raise GadgetryError(f"the timeout cannot be {timeout!r}", fix="give a positive number of seconds")
    if error is not None and not (isinstance(error, Real) and 0 < float(error) < 1):
        raise GadgetryError(f"the error cannot be {error!r}", fix="give a probability above 0 and below 1")


def unknown_option(name: str, owner: str, known: Collection[str]) -> GadgetryError:
    listed = f"the options are {', '.join(sorted(known))}" if known else "leave it out: there are no options"
    return GadgetryError(f"{owner} has no option `{name}`", fix=suggest(name, known, listed))


def filled_options(entry: Solver, given: Mapping[str, Any]) -> dict[str, Any]:
    """Every option of the solver: the given value, converted to its default's type, or the default."""
    return {
        name: _convert(name, given[name], default) if name in given else default
        for name, default in entry.options.items()
    }


def _convert(name: str, value: Any, default: Any) -> Any:
    kind = type(default)
    if value is default or (kind not in _WANTED and not isinstance(value, str)):
        return value
    if kind not in _WANTED:  # a default such as None does not say what the text means
        number = _number(value)
        return value if number is None else int(number) if number.denominator == 1 else float(number)
    if kind is str and isinstance(value, str):
        return value
    if kind is bool and str(value).lower() in _TRUTHS:
        return _TRUTHS[str(value).lower()]
    if kind is float and value in (math.inf, "inf"):
        return math.inf
    number = None if kind in (str, bool) else _number(value)
    if number is None or (kind is int and number.denominator != 1):
        raise GadgetryError(f"the option `{name}` cannot be {value!r}", fix=f"give {_WANTED[kind]}")
    return kind(number)


def _number(value: Any) -> Fraction | None:
    """A number, or its text: 12, 0.5, 1e6 or 1/3."""
    try:
        text = str(value)
        if "/" not in text and not (float(text) == 0 or 1e-300 < abs(float(text)) < 1e300):
            return None  # Fraction would spell out every digit of 1e999999999
        number = Fraction(text) if "/" in text or float(text) else Fraction(0)
        return number if abs(number) < 1e300 else None
    except (ValueError, ZeroDivisionError):
        return None
