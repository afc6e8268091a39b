"""Checks of arguments that are real numbers, ratios, lists or choices."""

import math
import numbers
from collections.abc import Collection, Iterable
from fractions import Fraction
from typing import Any, TypeAlias

from synth._base.checks import excerpt, whole
from synth._base.errors import InputError

Ratio: TypeAlias = float | Fraction | str


# Cubes and quotients of numbers in this range stay finite.
_SMALLEST, _LARGEST = 1e-12, 1e12


def _shown(value: object) -> str:
    return f"the text {excerpt(value)}" if isinstance(value, str) else excerpt(value)[1:-1]


def number(name: str, value: object, low: float = -_LARGEST, high: float = _LARGEST) -> float:
    """A finite number from ``low`` to ``high``."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or value != value:
        raise InputError(f"{name} must be a number, not {_shown(value)}")
    if not (value >= low and value <= high):  # type: ignore[operator]
        raise InputError(f"{name} must be from {low:g} to {high:g}, not {_shown(value)}")
    return float(value)


def positive(name: str, value: object, high: float = _LARGEST) -> float:
    if number(name, value) <= 0:
        raise InputError(f"{name} must be positive, not {value}")
    return number(name, value, _SMALLEST, high)


def several(value: object) -> Iterable[Any]:
    """The items of a collection, or the one value."""
    return value if isinstance(value, Iterable) and not isinstance(value, str) else (value,)


def wholes(name: str, values: object, low: int, high: int) -> list[int]:
    """One whole number or several, in the order given."""
    found = [whole(value, name, low, high) for value in several(values)]
    if not found:
        raise InputError(f"{name} needs at least one value")
    return found


def choice(name: str, value: object, options: Collection[str]) -> str:
    """One of the options, in any letter case."""
    for option in options:
        if isinstance(value, str) and option.casefold() == value.casefold():
            return option
    raise InputError(f"{name} must be one of {', '.join(options)}, not {excerpt(value)}")


def exact(name: str, value: Ratio) -> Fraction:
    """A non-zero ratio as it was written: 4.2, "21/5" and "21:5" are the same."""
    parts = str(value).replace("−", "-").replace(":", "/").split("/")
    try:
        # Fraction would expand an exponent of any size, so floats vet the parts first.
        if len(parts) > 2 or not all(1e-100 < abs(float(part)) < 1e100 for part in parts):
            raise ValueError
        ratio = Fraction(parts[0]) / math.prod(map(Fraction, parts[1:]))
    except ValueError:
        raise InputError(
            f"{name} must be a non-zero number such as 4.2 or 21/5, not {excerpt(value)}"
        ) from None
    number(f"the size of {name}", float(abs(ratio)), _SMALLEST, _LARGEST)
    return ratio


def relative(tolerance: float) -> Fraction:
    """A relative tolerance, exactly as it was written."""
    if number("tolerance", tolerance, 0) >= 1:
        raise InputError(
            f"tolerance is relative (0.01 is 1%), so it must be below 1, not {tolerance}"
        )
    return Fraction(str(tolerance))
