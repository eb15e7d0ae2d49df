"""Items in bins: the load rules of Shaw, "A constraint for bin packing", 2004."""

from typing import Any

from cython import cclass, cfunc, final, nogil, pointer
from cython.cimports.fzn_pyct.propagators.toolkit import (
    FAILED, FILTERED, HEAVY, ON_BOUNDS, ON_CHANGE, Outcome, Propagator, assign, fixed, halted, i64,
    remove, set_bounds, value_from,
)  # fmt: skip


@final
@cclass
class BinLoads(Propagator):
    """loads[b] is the weight of the items with bin = b + offset. Not idempotent.

    The variables are distinct, bins are in range, and the weights are positive with an i64 sum.
    """

    items: i64
    offset: i64
    weights: pointer[i64]
    packed: pointer[i64]
    possible: pointer[i64]

    def __init__(self, engine: Any, bins: list, weights: list, loads: list, offset: i64) -> None:
        self.attach(engine, bins + loads, HEAVY, False)
        self.items = len(bins)
        self.offset = offset
        self.weights = self.integers(weights)
        self.packed = self.integers([0] * len(loads))
        self.possible = self.integers([0] * len(loads))
        self.watch(0, self.items, ON_CHANGE)
        self.watch(self.items, self.arity, ON_BOUNDS)

    @cfunc
    @nogil
    def propagate(self) -> Outcome:
        loads = self.scope + self.items
        for b in range(self.arity - self.items):
            self.packed[b] = self.possible[b] = 0
        for i in range(self.items):
            if halted(self.store):
                return FAILED
            x = self.scope[i]
            if fixed(x):
                self.packed[x.min - self.offset] += self.weights[i]
            v = x.min
            while v <= x.max:
                self.possible[v - self.offset] += self.weights[i]
                v = value_from(x, v + 1)
        for b in range(self.arity - self.items):
            if not set_bounds(loads[b], self.packed[b], self.possible[b]):
                return FAILED
        for i in range(self.items):
            if halted(self.store):
                return FAILED
            x = self.scope[i]
            v = x.max + 1 if fixed(x) else x.min
            while v <= x.max:
                b = v - self.offset
                if self.packed[b] + self.weights[i] > loads[b].max and not remove(x, v):
                    return FAILED
                if self.possible[b] - self.weights[i] < loads[b].min and not assign(x, v):
                    return FAILED
                v = value_from(x, v + 1)
        return FILTERED
