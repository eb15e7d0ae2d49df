"""Equations of two and three terms. The variables are distinct, and every sum fits an i64."""

from typing import Any

from cython import bint, cast, cclass, cfunc, declare, final, nogil, pointer
from cython.cimports.fzn_pyct.propagators.toolkit import (
    CONSTANT, FAILED, FILTERED, HEAVY, ON_BOUNDS, ON_CHANGE, IntVar, Outcome, Propagator, Var,
    ceil_div, contains, i64, remove, set_bounds, value_from,
)  # fmt: skip

MOST_VALUES_TRIED = declare(i64, 1 << 16)


@final
@cclass
class Shift(Propagator):
    """x = sign * y + offset, with sign 1 or -1. Bounds consistent, idempotent."""

    x: Var
    y: Var
    sign: i64
    offset: i64

    def __init__(self, engine: Any, x: IntVar, sign: i64, y: IntVar, offset: i64) -> None:
        self.attach(engine, [x, y], CONSTANT, True)
        self.x = x.var
        self.y = y.var
        self.sign = sign
        self.offset = offset
        self.watch(0, 2, ON_BOUNDS)

    @cfunc
    @nogil
    def propagate(self) -> Outcome:
        x = self.x
        y = self.y
        offset = self.offset
        while True:
            if self.sign > 0:
                if not set_bounds(x, y.min + offset, y.max + offset):
                    return FAILED
                if not set_bounds(y, x.min - offset, x.max - offset):
                    return FAILED
            elif not (
                set_bounds(x, offset - y.max, offset - y.min)
                and set_bounds(y, offset - x.max, offset - x.min)
            ):
                return FAILED
            if x.max - x.min == y.max - y.min:
                return FILTERED


@final
@cclass
class Sum(Propagator):
    """x + y = z + offset. Bounds consistent, idempotent."""

    x: Var
    y: Var
    z: Var
    offset: i64

    def __init__(self, engine: Any, x: IntVar, y: IntVar, z: IntVar, offset: i64) -> None:
        self.attach(engine, [x, y, z], CONSTANT, True)
        self.x = x.var
        self.y = y.var
        self.z = z.var
        self.offset = offset
        self.watch(0, 3, ON_BOUNDS)

    @cfunc
    @nogil
    def propagate(self) -> Outcome:
        x = self.x
        y = self.y
        z = self.z
        offset = self.offset
        if not set_bounds(z, x.min + y.min - offset, x.max + y.max - offset):
            return FAILED
        while True:
            changes = self.store.changes
            if not (
                set_bounds(x, z.min + offset - y.max, z.max + offset - y.min)
                and set_bounds(y, z.min + offset - x.max, z.max + offset - x.min)
                and set_bounds(z, x.min + y.min - offset, x.max + y.max - offset)
            ):
                return FAILED
            if changes == self.store.changes:
                return FILTERED


@final
@cclass
class DomainSum(Propagator):
    """a x + b y + c z = constant. Domain consistent, not idempotent.

    A variable with more than MOST_VALUES_TRIED values waits, so a Linear must run beside this.
    """

    factors: pointer[i64]
    constant: i64

    def __init__(self, engine: Any, terms: list, constant: i64) -> None:
        terms = sorted(terms, key=lambda term: -abs(term[1]))
        self.attach(engine, [term[0] for term in terms], HEAVY, False)
        self.factors = self.integers([term[1] for term in terms])
        self.constant = constant
        self.watch(0, 3, ON_CHANGE)

    @cfunc
    @nogil
    def propagate(self) -> Outcome:
        for target in range(3):
            x = self.scope[target]
            v = x.min if x.size <= MOST_VALUES_TRIED else x.max + 1
            while v <= x.max:
                rest = self.constant - self.factors[target] * v
                if not self.reachable(target == 0, 2 - (target == 2), rest) and not remove(x, v):
                    return FAILED
                v = value_from(x, v + 1)
        return FILTERED

    @cfunc
    @nogil
    def reachable(self, first: i64, second: i64, total: i64) -> bint:
        """Whether two terms can add up to `total`. The first has the larger factor."""
        x = self.scope[first]
        y = self.scope[second]
        a = self.factors[first]
        b = self.factors[second]
        one_end = total - b * y.min
        other_end = total - b * y.max
        if (one_end > other_end) == (a > 0):
            one_end, other_end = other_end, one_end
        v = value_from(x, cast(i64, ceil_div(one_end, a)))
        tries = MOST_VALUES_TRIED
        while v <= x.max and (a * v <= other_end if a > 0 else a * v >= other_end):
            rest = total - a * v
            tries -= 1
            if abs(b) == 1:
                if contains(y, rest * b):
                    return True
            elif tries == 0 or (rest % b == 0 and contains(y, rest // b)):
                return True
            v = value_from(x, v + 1)
        return False
