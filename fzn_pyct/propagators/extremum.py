"""The maximum or minimum of an array."""

from typing import Any

from cython import address, bint, cclass, cfunc, exceptval, final, inline, nogil
from cython.cimports.fzn_pyct.engine.domain import set_bounds
from cython.cimports.fzn_pyct.engine.memory import write
from cython.cimports.fzn_pyct.engine.propagator import Propagator
from cython.cimports.fzn_pyct.engine.state import CONSTANT, FAILED, LINEAR, ON_BOUNDS, Var
from cython.cimports.fzn_pyct.engine.variable import IntVar
from cython.cimports.fzn_pyct.engine.words import LIMIT, i32, i64


@final
@cclass
class Extremum(Propagator):
    """sign * result = max(sign * x). Bounds consistent, not idempotent."""

    sign: i64
    result: Var
    count: i64  # the first `count` of the scope can still be the extreme one

    def __init__(self, engine: Any, variables: list, result: IntVar, sign: i64) -> None:
        self.attach(engine, [*variables, result], CONSTANT if len(variables) < 3 else LINEAR, False)
        self.sign = sign
        self.result = result.var
        self.count = len(variables)
        self.watch(0, self.arity, ON_BOUNDS)

    @cfunc
    @inline
    @nogil
    @exceptval(check=False)
    def low(self, x: Var) -> i64:
        return x.min if self.sign > 0 else -x.max

    @cfunc
    @inline
    @nogil
    @exceptval(check=False)
    def high(self, x: Var) -> i64:
        return x.max if self.sign > 0 else -x.min

    @cfunc
    @inline
    @nogil
    @exceptval(check=False)
    def narrow(self, x: Var, low: i64, high: i64) -> bint:
        return set_bounds(x, low, high) if self.sign > 0 else set_bounds(x, -high, -low)

    @cfunc
    @nogil
    @exceptval(check=False)
    def propagate(self) -> i32:
        floor = self.low(self.result)
        ceiling = self.high(self.result)
        reach = -LIMIT - 1
        count = self.count
        for i in range(count - 1, -1, -1):
            x = self.scope[i]
            if not self.narrow(x, -LIMIT, ceiling):
                return FAILED
            if self.high(x) < floor:
                count -= 1
                self.scope[i] = self.scope[count]
                self.scope[count] = x
            else:
                floor = max(floor, self.low(x))
                reach = max(reach, self.high(x))
        write(self.store, address(self.count), count)
        if not self.narrow(self.result, floor, reach):
            return FAILED
        return count > 1 or self.narrow(self.scope[0], floor, reach)
