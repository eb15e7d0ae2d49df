"""Literals, and the guards that say when a relation must or must not hold."""

from __future__ import annotations

from typing import NamedTuple

from fzn_pyct.engine.variable import IntVar

Literal = tuple[IntVar, int]  # true when the Boolean variable has this value


def negation(literal: Literal) -> Literal:
    return literal[0], 1 - literal[1]


class Guard(NamedTuple):
    """`forward`: if variable = value the relation holds. `backward`: otherwise it does not.

    A reified constraint has both, a half-reified one only `forward`, and a plain one is
    half-reified on a constant.
    """

    variable: IntVar
    value: int
    forward: bool
    backward: bool

    @property
    def literal(self) -> Literal:
        return self.variable, self.value

    def negated(self) -> Guard:
        """The guard that has the same effect on the opposite relation."""
        return Guard(self.variable, 1 - self.value, self.backward, self.forward)

    def settled(self) -> Guard:
        """Without the direction that a fixed variable rules out."""
        variable, value, forward, backward = self
        if not variable.fixed:
            return self
        true = variable.min == value
        return Guard(variable, value, forward and true, backward and not true)
