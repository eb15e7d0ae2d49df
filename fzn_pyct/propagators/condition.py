"""Reification, written once: a relation under a Guard."""

from typing import Any

from cython import bint, cclass, cfunc, double, exceptval, nogil, void
from cython.cimports.fzn_pyct.engine.domain import assign
from cython.cimports.fzn_pyct.engine.propagator import Propagator
from cython.cimports.fzn_pyct.engine.queries import fixed
from cython.cimports.fzn_pyct.engine.state import ENTAILED, FAILED, FILTERED, ON_FIX
from cython.cimports.fzn_pyct.engine.variable import IntVar
from cython.cimports.fzn_pyct.engine.words import i32
from cython.cimports.fzn_pyct.propagators.condition import CERTAIN, IMPOSSIBLE, UNDECIDED


@cclass
class Condition(Propagator):
    """A subclass supplies `enforce`, `refute` and `truth`. The guard's variable is not in scope."""

    @cfunc
    def attach_guarded(
        self, engine: Any, variables: list, guard: Any, priority: i32, idempotent: bint
    ) -> Any:
        control: IntVar = guard.variable
        self.control = control.var
        self.holds_on = guard.value
        self.forward = guard.forward
        self.backward = guard.backward
        if not fixed(self.control) and control in variables:
            idempotent = False
        self.attach(engine, variables, priority, idempotent)
        self.subscribe(self.control, ON_FIX, -1)

    @cfunc
    @nogil
    @exceptval(check=False)
    def propagate(self) -> i32:
        if not fixed(self.control):
            verdict = self.truth()
            if verdict == UNDECIDED:
                return FILTERED
            if verdict == IMPOSSIBLE and self.forward:
                assign(self.control, 1 - self.holds_on)
            elif verdict == CERTAIN and self.backward:
                assign(self.control, self.holds_on)
            return ENTAILED
        if self.control.min == self.holds_on:
            return self.enforce() if self.forward else ENTAILED
        return self.refute() if self.backward else ENTAILED

    @cfunc
    @nogil
    @exceptval(check=False)
    def blame(self, amount: double) -> void:
        Propagator.blame(self, amount)
        self.control.weight += amount

    @cfunc
    @nogil
    @exceptval(check=False)
    def enforce(self) -> i32:
        """Propagate the relation."""
        return ENTAILED

    @cfunc
    @nogil
    @exceptval(check=False)
    def refute(self) -> i32:
        """Propagate its negation."""
        return FAILED

    @cfunc
    @nogil
    @exceptval(check=False)
    def truth(self) -> i32:
        """CERTAIN, IMPOSSIBLE or UNDECIDED; never the last once the scope is fixed."""
        return CERTAIN
