"""Large neighbourhood search: short dives around the best solution, chosen by what has paid."""

import bisect
import itertools
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from fzn_pyct.engine.engine import Engine
from fzn_pyct.engine.variable import IntVar
from fzn_pyct.search.backjumping import Backjumping
from fzn_pyct.search.brancher import Brancher
from fzn_pyct.search.depth_first import Ending
from fzn_pyct.search.neighbourhoods import (
    ByConstraints,
    Neighbourhood,
    at_random,
    by_position,
    by_value,
)
from fzn_pyct.search.plan import Plan
from fzn_pyct.search.progress import Observer, advance, effort_of

DIVE_FAILURES = 50
DIVE_OVERHEAD = 1500  # the effort of choosing a neighbourhood
EXPLORING_SHARE = 0.3  # of the dives, taken without regard to past success
# The effort of dives, against the complete search's: at first, its decay while they stall, at last.
PLAIN_SHARES = 5, 0.94, 0.5
LEARNING_SHARES = 3, 0.75, 0.3  # the complete search has better odds of a proof
MEMORY = 0.95  # of a dive's reward and effort, at each new try


@dataclass
class Dive:
    """A neighbourhood with a brancher to search it, and how well the two have done."""

    neighbourhood: Neighbourhood
    brancher: Brancher
    reward: float = 1.0
    effort: float = 1.0


def plan_dives(engine: Engine, plan: Plan, branchers: list[Brancher]) -> list[Dive]:
    def numbers(variables: Iterable[IntVar]) -> tuple[int, ...]:
        free = (x for x in dict.fromkeys(variables) if not x.fixed and x is not plan.objective)
        return tuple(x.number for x in free)

    if relaxed := numbers(plan.relaxed):
        asked = Neighbourhood(np.array(relaxed), at_random, 1 - plan.kept_share, adapts=False)
        return [Dive(asked, branchers[0])]
    pools = [numbers(plan.searched or plan.declared)]
    pools += [numbers(x for x in plan.everything if x.size == 2 and x.min == 0)]
    pools += [numbers(phase.variables) for phase in plan.annotated[:2]]
    # Binary tables have no propagator of their own.
    pairs = [[x.number for x in scope] for scope, _ in plan.tables if len(scope) == 2]
    linked = ByConstraints(engine.scopes() + pairs, set(numbers(plan.everything)))
    return [
        Dive(Neighbourhood(np.array(pool), ordering), brancher)
        for pool in dict.fromkeys(pools)
        for ordering in (at_random, by_position, by_value, linked)
        for brancher in branchers
        if pool
    ]


class Diver:
    def __init__(self, search: Backjumping, dives: list[Dive], seed: int) -> None:
        self._search = search
        self._dives = dives
        self._rng = np.random.default_rng(seed % 2**64)
        self._ambition = 1
        self._stalled = 0  # rounds since the last better solution
        self._last_seen: object = None

    def improve(self, observer: Observer, spent: int) -> None:
        """Dive for a multiple of what the complete search just spent, and on while it pays."""
        self._stalled = self._stalled + 1 if observer.incumbent is self._last_seen else 0
        first, decay, last = LEARNING_SHARES if self._search.learning else PLAIN_SHARES
        left = budget = spent * max(first * decay**self._stalled, last)
        while self._dives and left > 0:
            dive = self._choose()
            before = effort_of(self._search)
            gain = self._try(dive, observer)
            if gain is None:
                return
            effort = effort_of(self._search) - before
            effort += DIVE_OVERHEAD + len(dive.neighbourhood.numbers)
            dive.reward = MEMORY * dive.reward + (gain > 0)
            dive.effort = MEMORY * dive.effort + effort
            left = budget if gain else left - effort
            # Ask for more after a success, so that a long way is not gone in small steps.
            # Plain search asks that of each solution in a dive, and learning only of the first.
            shown = 2 * gain if self._search.learning else gain
            ambition = min(shown, 2 * self._ambition, 2**60) if gain else self._ambition // 4
            self._ambition = max(ambition, 1)
            self._stalled *= not gain
        self._last_seen = observer.incumbent

    def _try(self, dive: Dive, observer: Observer) -> int | None:
        """By how much the cost fell; None if the whole search is over."""
        search = self._search
        assert observer.incumbent is not None
        cost, values = observer.incumbent
        dive.brancher.follow(None)
        if not search.begin(dive.brancher, ambition=self._ambition):
            return None
        search.keep(dive.neighbourhood.kept(values, self._rng), values, DIVE_FAILURES)
        ending = advance(search, observer, DIVE_FAILURES + 4 * self._stalled)
        search.retreat()
        gain = cost - observer.incumbent[0]
        if not gain:
            dive.neighbourhood.adapt(ending is Ending.EXHAUSTED)
        return None if ending is Ending.HALTED else gain

    def _choose(self) -> Dive:
        dives = self._dives
        if self._rng.random() < EXPLORING_SHARE:
            return dives[self._rng.integers(len(dives))]
        weights = list(itertools.accumulate((d.reward + 0.01) / d.effort for d in dives))
        return dives[bisect.bisect_left(weights, self._rng.random() * weights[-1])]
