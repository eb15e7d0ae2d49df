"""Restarts that the model scripts (Dekker et al., "Solver-independent large neighbourhood search",
2018). Each gives some variables their values, and searches what that leaves for one solution."""

import random
from collections.abc import Iterator

from fzn_pyct.engine.engine import Engine
from fzn_pyct.engine.variable import IntVar
from fzn_pyct.search.backjumping import Backjumping
from fzn_pyct.search.brancher import Brancher
from fzn_pyct.search.depth_first import Ending
from fzn_pyct.search.pieces import EQUALS, equalities
from fzn_pyct.search.plan import Script
from fzn_pyct.search.progress import Observer

START, UNKNOWN, UNSAT, SAT = 1, 2, 3, 4  # MiniZinc's STATUS


class ScriptedSearch:
    def __init__(self, engine: Engine, search: Backjumping, script: Script, seed: int) -> None:
        self._engine, self._search, self._script = engine, search, script
        search.governor.forbid()  # a clause could rule out the values that a counter must pass
        self._random = random.Random(seed)
        self._status = START
        self._in_solution: dict[IntVar, int] = {}
        self._latest: dict[IntVar, int] = {}
        self.complete = False

    def restart(self, brancher: Brancher, observer: Observer, failures: int) -> Ending:
        search, settings = self._search, list(self._settings())
        if not search.begin(brancher):
            self.complete = True
            return search.run()
        self._try(settings)
        search.begin(brancher, equalities([(x.number, value) for x, value in settings]))
        ending: Ending = search.run(failures)
        if ending is Ending.SOLUTION:
            self._observe()
            self._in_solution = {x: x.min for x, _ in self._script.solution_values}
            observer.report(search)
        self._status = {Ending.SOLUTION: SAT, Ending.EXHAUSTED: UNSAT}.get(ending, UNKNOWN)
        return ending

    def _settings(self) -> Iterator[tuple[IntVar, int]]:
        script = self._script
        yield from ((x, self._status) for x in script.statuses)
        for known, pairs in (
            (self._latest, script.last_values),
            (self._in_solution, script.solution_values),
        ):
            yield from ((copy, known[x]) for x, copy in pairs if x in known)
        yield from ((x, self._random.randint(low, high)) for low, high, x in script.draws)

    def _try(self, settings: list[tuple[IntVar, int]]) -> None:
        """One by one, so that a counter or a marker is seen even if the neighbourhood is empty."""
        engine = self._engine
        engine.push()
        own = len(self._script.statuses) + len(self._script.last_values)
        for count, (x, value) in enumerate(settings, 1):
            if not (engine.decide(x, EQUALS, value) and engine.propagate()):
                return
            if count <= own or count == len(settings):
                self._observe()

    def _observe(self) -> None:
        self._latest.update((x, x.min) for x, _ in self._script.last_values if x.fixed)
        self.complete |= any(marker.min for marker in self._script.markers)
