"""What number a float literal stands for."""

import math
from fractions import Fraction

from fzn_pyct.errors import InputError

WRITTEN_DIGITS = 15  # a longer literal is likely to be the result of MiniZinc's own arithmetic
LARGEST_DENOMINATOR = 10**6
ROUNDING_ULPS = 4
BOUND_SLACK = Fraction(1, 10**13)


def _is_computed(literal: float) -> bool:
    return float(f"{literal:.{WRITTEN_DIGITS}g}") != literal


def number_of(literal: float) -> Fraction:
    """The decimal as written, or the simple fraction that a computed one has just missed."""
    if not math.isfinite(literal):
        raise InputError("a float is too large")
    decimal = Fraction(repr(literal))
    if type(literal) is float and _is_computed(literal):
        simple = decimal.limit_denominator(LARGEST_DENOMINATOR)
        if abs(simple - decimal) <= ROUNDING_ULPS * math.ulp(literal):
            return simple
    return decimal


def bounds_of(low: float, high: float) -> tuple[Fraction | float, Fraction | float]:
    """A computed bound may have been rounded inwards, so it gives a little."""

    def bound(literal: float, side: int) -> Fraction | float:
        if math.isinf(literal):
            return literal
        number = number_of(literal)
        return number + side * abs(number) * BOUND_SLACK * (low < high and _is_computed(literal))

    return bound(low, -1), bound(high, 1)
