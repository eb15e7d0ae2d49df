"""The search of one engine: the model's own, or the default with restarts and neighbourhoods."""

import itertools
import operator
from collections.abc import Sequence
from functools import cached_property, partial
from typing import Any

import numpy as np

from fzn_pyct.engine.engine import Engine
from fzn_pyct.engine.variable import IntVar
from fzn_pyct.limits import LARGEST_VALUE
from fzn_pyct.search.backjumping import Backjumping
from fzn_pyct.search.governor import Governor
from fzn_pyct.search.brancher import Brancher
from fzn_pyct.search.choices import Choice, Selection  # type: ignore[attr-defined]
from fzn_pyct.search.cutoffs import geometric_cutoffs, luby_cutoffs
from fzn_pyct.search.depth_first import Ending
from fzn_pyct.search.dives import Diver, plan_dives
from fzn_pyct.search.halving import halve_objective
from fzn_pyct.search.nogoods import Nogoods
from fzn_pyct.search.plan import Phase, Plan, Script
from fzn_pyct.search.progress import Observer, advance, effort_of
from fzn_pyct.search.promise import promising_values

RESTART_SCALE = 100
RESTART_GROWTH = 1.2
UNGUIDED_EVERY = 5  # restarts; the others try the best solution's values first
FAILURES_BEFORE_PROMISE = 400
NODES_BEFORE_DIVES = 4000  # an easy model is over by then

LONGEST_UNSORTED = 512  # variables; the brancher looks no further, so the best must come first

_is_fixed = operator.attrgetter("fixed")


def _degree_per_value(x: IntVar) -> float:
    return x.degree / x.size


class Strategy:
    def __init__(
        self,
        engine: Engine,
        plan: Plan,
        free: bool,
        seed: int,
        many: bool = False,
        governor: Governor | None = None,
    ) -> None:
        """`many`: more than one solution may be wanted. Without a governor, nothing is learnt."""
        self.engine = engine
        many = many and plan.script is None  # it restarts at each solution
        self.search = Backjumping(engine, plan, many, governor or Governor("off"))
        self.restarts = 0
        self.objective_bound: int | None = None  # from propagation at the root
        self.plan = plan
        self._seed = seed
        self.listing = many and plan.objective is None
        self._free = free or not plan.annotated

    @property
    def restarts_itself(self) -> bool:
        plan = self.plan
        return self._free or plan.cutoffs is not None or bool(plan.relaxed) or plan.halves_objective

    def branchers(self) -> list[Brancher]:
        """The first is the one to use without restarts; restarts take them in turn."""
        plan = self.plan
        if not self.engine.propagate():
            self.engine.fail()
            return [Brancher(self.engine, [], self._seed)] * 2
        if plan.objective is not None:
            self.objective_bound = plan.objective.min if plan.sense > 0 else plan.objective.max
        if not self._free:
            return [self._brancher(plan.annotated, [plan.shown, plan.declared])]
        branchers = [
            self._brancher([], [plan.searched or [*plan.shown, *plan.declared]]),
            self._brancher([], []),
        ]
        for brancher in branchers:
            brancher.by_activity = True  # type: ignore[attr-defined]
        if plan.annotated:
            branchers.insert(0, self._brancher(plan.annotated, [plan.shown, plan.declared]))
        return branchers

    def _brancher(
        self, phases: Sequence[Phase], tiers: list[Sequence[IntVar]], choice: int = Choice.LOW
    ) -> Brancher:
        """After the given phases, weighted degree over each tier, then over all that is left."""
        plan = self.plan
        notches = plan.notches
        covered = {plan.objective, *notches, *(x for phase in phases for x in phase.variables)}
        selection = Selection.LAST_CONFLICT
        listed = [x for x in plan.shown if x not in notches] if self.listing else []
        shown = Phase(listed, Selection.LAST_CONFLICT, Choice.LOW)
        phases = [shown, *plan.warm_starts, *phases]
        for tier in [*tiers, plan.everything]:
            rest = [
                x for x in dict.fromkeys(itertools.filterfalse(_is_fixed, tier)) if x not in covered
            ]
            covered.update(rest)
            if len(rest) > LONGEST_UNSORTED:
                rest.sort(key=_degree_per_value, reverse=True)
            phases.append(Phase(rest, selection, choice))
        phases += plan.bisected
        if plan.objective is not None:
            best = Choice.INDOMAIN_SPLIT if plan.sense > 0 else Choice.INDOMAIN_REVERSE_SPLIT
            phases.append(Phase([plan.objective], Selection.INPUT_ORDER, best))
        return Brancher(self.engine, phases, self._seed)

    def solve(self, observer: Observer) -> bool:
        """Report solutions until told to stop; True if the search was exhausted."""
        branchers = self.branchers()
        if self.plan.script is not None:
            return self._follow(self.plan.script, observer, branchers[0])
        if self.plan.halves_objective:
            return halve_objective(self.search, branchers[0], observer, self.plan)
        if self.restarts_itself:
            return self._restart(observer, branchers)
        self.search.begin(branchers[0])
        return advance(self.search, observer) is Ending.EXHAUSTED

    def _follow(self, script: Script, observer: Observer, brancher: Brancher) -> bool:
        from fzn_pyct.search.scripts import ScriptedSearch

        scripted = ScriptedSearch(self.engine, self.search, script, self._seed)
        for cutoff in self.plan.cutoffs() if self.plan.cutoffs else luby_cutoffs(RESTART_SCALE):
            if (
                scripted.restart(brancher, observer, min(cutoff, LARGEST_VALUE // 2))
                is Ending.HALTED
            ):
                break
            if scripted.complete:
                return True
            self.restarts += 1
        return False

    def _restart(self, observer: Observer, branchers: list[Brancher]) -> bool:
        plan, engine, search = self.plan, self.engine, self.search
        cutoffs = plan.cutoffs or partial(geometric_cutoffs, RESTART_GROWTH, RESTART_SCALE)
        turns = ((cutoff, brancher) for cutoff in cutoffs() for brancher in branchers)
        nogoods = Nogoods(engine)
        diver, cheapest = None, self._cheapest()
        while True:
            cutoff, brancher = next(turns)
            best, before = observer.incumbent, effort_of(search)
            guided = self._free and self.restarts % UNGUIDED_EVERY != UNGUIDED_EVERY - 1
            values = best[1] if best else None if search.learning else cheapest
            brancher.follow(values if guided else None)
            stuck = guided and not best and search.failures >= FAILURES_BEFORE_PROMISE
            brancher.prefer(self._promising if stuck and plan.tables else None)
            search.begin(brancher)
            ending = advance(search, observer, cutoff)
            if ending is not Ending.PAUSED:
                return ending is Ending.EXHAUSTED
            path = search.remainder()
            search.retreat()
            if not search.learning and not nogoods.record(path):
                engine.fail()
            self.restarts += 1
            if not search.learning:
                brancher.refresh()
            due = plan.relaxed or (self._free and search.nodes >= NODES_BEFORE_DIVES)
            if observer.incumbent and due:
                diver = diver or self._diver(branchers)
                diver.improve(observer, effort_of(search) - before)

    @cached_property
    def _promising(self) -> Any:
        return promising_values(self.plan.tables, self.engine.variable_count)

    def _cheapest(self) -> Any:
        """As a guide; a variable without a cheapest value has one that no domain holds."""
        if not self.plan.cheapest:
            return None
        values = np.full(self.engine.variable_count, LARGEST_VALUE + 1)
        values[[x.number for x in self.plan.cheapest]] = list(self.plan.cheapest.values())
        return values

    def _diver(self, branchers: list[Brancher]) -> Diver:
        plan = self.plan
        at_random = self._brancher([], [plan.searched or plan.declared], Choice.INDOMAIN_RANDOM)
        dives = plan_dives(self.engine, plan, [*branchers, at_random])
        return Diver(self.search, dives, self._seed)
