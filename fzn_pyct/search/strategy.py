"""The search of one engine: the model's own, or the default with restarts and neighbourhoods.

Effort is counted in propagations and nodes, never in time, so that a seed fixes the run.
"""

import bisect
import itertools
import operator
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Protocol

import numpy as np

from fzn_pyct.engine.engine import Engine
from fzn_pyct.engine.variable import IntVar
from fzn_pyct.limits import LARGEST_VALUE
from fzn_pyct.search.brancher import Brancher
from fzn_pyct.search.choices import Choice, Selection  # type: ignore[attr-defined]
from fzn_pyct.search.cutoffs import geometric_cutoffs
from fzn_pyct.search.depth_first import DepthFirst, Outcome
from fzn_pyct.search.neighbourhoods import (
    ByConstraints,
    Neighbourhood,
    at_random,
    by_position,
    by_value,
)
from fzn_pyct.search.nogoods import Nogoods
from fzn_pyct.search.plan import Phase, Plan

RESTART_SCALE = 100
RESTART_GROWTH = 1.2
DIVE_FAILURES = 50
FAILURES_BEFORE_DIVES = 2000  # an easy model is over by then
DIVE_OVERHEAD = 500  # choosing a neighbourhood, in propagations
EXPLORING_SHARE = 0.3  # of the dives, taken without regard to past success

_is_fixed = operator.attrgetter("fixed")


class Observer(Protocol):
    incumbent: tuple[int, Any] | None  # the best cost, and its value for each variable number

    def report(self, search: DepthFirst) -> None:
        """The search stands at a solution."""


@dataclass
class Dive:
    """A neighbourhood with a brancher to search it, and how well the two have done."""

    neighbourhood: Neighbourhood
    brancher: Brancher
    reward: float = 1.0
    effort: float = 1.0


class Strategy:
    def __init__(self, engine: Engine, plan: Plan, free: bool, seed: int) -> None:
        self.engine = engine
        self.search = DepthFirst(engine, plan)
        self.restarts = 0
        self.objective_bound: int | None = None  # from propagation at the root
        self._plan = plan
        self._seed = seed
        self._free = free or not plan.annotated
        self._ambition = 1
        self._overhead = 0
        self._stalled = 0  # restarts since the last better solution

    @property
    def restarts_itself(self) -> bool:
        return self._free or self._plan.cutoffs is not None or bool(self._plan.relaxed)

    def branchers(self) -> list[Brancher]:
        """The first is the one to use without restarts; restarts take them in turn."""
        plan = self._plan
        if not self.engine.propagate():
            self.engine.fail()
        elif plan.objective is not None:
            self.objective_bound = plan.objective.min if plan.sense > 0 else plan.objective.max
        own = [x for phase in plan.annotated for x in phase.variables]
        if not self._free:
            return [self._brancher(plan.annotated, [plan.shown, plan.declared])]
        branchers = [
            self._brancher([], [own or [*plan.shown, *plan.declared]]),
            self._brancher([], []),
        ]
        if plan.annotated:
            branchers.insert(0, self._brancher(plan.annotated, [plan.shown, plan.declared]))
        return branchers

    def _brancher(
        self, phases: Sequence[Phase], tiers: list[Sequence[IntVar]], choice: int = Choice.LOW
    ) -> Brancher:
        """After the given phases, weighted degree over each tier, then over all that is left."""
        plan = self._plan
        covered = {plan.objective, *(x for phase in phases for x in phase.variables)}
        selection = Selection.LAST_CONFLICT
        phases = [*plan.warm_starts, *phases]
        for tier in [*tiers, plan.everything]:
            rest = [
                x for x in dict.fromkeys(itertools.filterfalse(_is_fixed, tier)) if x not in covered
            ]
            covered.update(rest)
            phases.append(Phase(rest, selection, choice))
        if plan.objective is not None:
            best = Choice.LOW if plan.sense > 0 else Choice.HIGH
            phases.append(Phase([plan.objective], Selection.INPUT_ORDER, best))
        return Brancher(self.engine, phases, self._seed)

    def solve(self, observer: Observer) -> bool:
        """Report solutions until told to stop; True if the search was exhausted."""
        branchers = self.branchers()
        if self.restarts_itself:
            return self._restart(observer, branchers)
        self.search.begin(branchers[0])
        return self._run(observer, -1) is Outcome.EXHAUSTED

    def _run(self, observer: Observer, failures: int) -> Outcome:
        search = self.search
        while (outcome := search.run(failures)) is Outcome.SOLUTION:
            observer.report(search)
            if self._plan.objective is None:
                failures = -1  # the rest of this tree holds the other solutions, each once
        return outcome

    def _restart(self, observer: Observer, branchers: list[Brancher]) -> bool:
        plan, search = self._plan, self.search
        cutoffs = (
            plan.cutoffs() if plan.cutoffs else geometric_cutoffs(RESTART_GROWTH, RESTART_SCALE)
        )
        nogoods = Nogoods(self.engine)
        dives: list[Dive] | None = None
        for cutoff in cutoffs:
            for brancher in branchers:
                before, effort = observer.incumbent, self._effort()
                guided = before is not None and self._free and self.restarts % 4 != 3
                brancher.follow(before[1] if before and guided else None)
                search.begin(brancher)
                outcome = self._run(observer, min(cutoff, LARGEST_VALUE // 2))
                if outcome is not Outcome.PAUSED:
                    return outcome is Outcome.EXHAUSTED
                path = search.remainder()
                search.retreat()
                if not nogoods.record(path):
                    self.engine.fail()
                self.restarts += 1
                brancher.refresh()
                due = plan.relaxed or (self._free and search.failures >= FAILURES_BEFORE_DIVES)
                if observer.incumbent and due:
                    dives = self._dives(branchers) if dives is None else dives
                    self._improve(observer, dives, self._effort() - effort)
                    self._stalled = self._stalled + 1 if observer.incumbent is before else 0
        return False

    def _effort(self) -> int:
        return int(self.engine.propagations + 10 * self.search.nodes + self._overhead)

    @cached_property
    def _rng(self) -> "np.random.Generator":
        return np.random.default_rng(self._seed % 2**64)

    def _dives(self, branchers: list[Brancher]) -> list[Dive]:
        plan = self._plan

        def numbers(variables: Iterable[IntVar]) -> list[int]:
            return [
                x.number
                for x in dict.fromkeys(variables)
                if not x.fixed and x is not plan.objective
            ]

        if relaxed := numbers(plan.relaxed):
            asked = Neighbourhood(np.array(relaxed), at_random, 1 - plan.kept_share, adapts=False)
            return [Dive(asked, branchers[0])]
        own = [x for phase in plan.annotated for x in phase.variables] or plan.declared
        pools = [numbers(own), numbers(x for x in plan.everything if x.size == 2 and x.min == 0)]
        pools += [numbers(phase.variables) for phase in plan.annotated[:2]]
        linked = ByConstraints(self.engine.scopes(), set(numbers(plan.everything)))
        branchers = [*branchers, self._brancher([], [own], Choice.INDOMAIN_RANDOM)]
        return [
            Dive(Neighbourhood(np.array(pool), ordering), brancher)
            for pool in dict.fromkeys(map(tuple, pools))
            for ordering in (at_random, by_position, by_value, linked)
            for brancher in branchers
            if len(pool) > 1
        ]

    def _improve(self, observer: Observer, dives: list[Dive], spent: int) -> None:
        """Dive for a multiple of what the complete search just spent, and on while it pays."""
        budget = spent * max(5 * 0.94**self._stalled, 0.5)
        end = self._effort() + budget
        while dives and self._effort() < end:
            dive = self._choose(dives)
            assert observer.incumbent is not None
            (cost, values), effort = observer.incumbent, self._effort()
            dive.brancher.follow(None)
            if not self.search.begin(dive.brancher, ambition=self._ambition):
                return
            kept = dive.neighbourhood.kept(values, self._rng)
            self._overhead += DIVE_OVERHEAD + len(dive.neighbourhood.numbers)
            self.search.keep(kept, values, DIVE_FAILURES)
            outcome = self._run(observer, DIVE_FAILURES + 4 * self._stalled)
            self.search.retreat()
            if outcome is Outcome.HALTED:
                return
            gain = cost - observer.incumbent[0]
            if not gain:
                dive.neighbourhood.adapt(outcome is Outcome.EXHAUSTED)
            dive.reward = 0.95 * dive.reward + (gain > 0)
            dive.effort = 0.95 * dive.effort + self._effort() - effort
            # Ask for more after a success, so that a long way is not gone in small steps.
            self._ambition = max(min(gain, 2 * self._ambition) if gain else self._ambition // 4, 1)
            if gain:
                end = self._effort() + budget

    def _choose(self, dives: list[Dive]) -> Dive:
        if self._rng.random() < EXPLORING_SHARE:
            return dives[self._rng.integers(len(dives))]
        weights = list(itertools.accumulate((d.reward + 0.01) / d.effort for d in dives))
        return dives[bisect.bisect_left(weights, self._rng.random() * weights[-1])]
