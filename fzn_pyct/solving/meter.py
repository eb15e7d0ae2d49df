"""The statistics of a run, readable while it goes on."""

import resource
import sys
import time
from collections import Counter
from typing import Any

from fzn_pyct.posting.table_builder import SharedTables
from fzn_pyct.search.strategy import Strategy


def counts_of(strategy: Strategy) -> dict[str, int]:
    """The figures that add up over workers."""
    learner = strategy.search.learner
    return {
        "nodes": strategy.search.nodes,
        "failures": strategy.search.failures,
        "nogoods": learner.nogoods if learner else 0,
        "backjumps": learner.backjumps if learner else 0,
        "restarts": strategy.restarts,
        "propagations": strategy.engine.propagations,
    }


def sizes_of(strategy: Strategy) -> dict[str, int]:
    """The figures of which the largest is given."""
    return {
        "variables": strategy.engine.variable_count,
        "propagators": strategy.engine.propagator_count,
        "peakDepth": strategy.search.peak_depth,
    }


class Meter:
    def __init__(self, started: float, tables: SharedTables) -> None:
        self.counts: Counter[str] = Counter()  # from elsewhere than the engines watched
        self.sizes: dict[str, Any] = {}
        self._started = started
        self._searching: float | None = None
        self._tables: SharedTables | None = tables
        self._strategies: list[Strategy] = []
        self._frozen: dict[str, Any] | None = None

    def start_search(self) -> None:
        self._searching = self._searching or time.perf_counter()

    def watch(self, strategy: Strategy) -> None:
        self._strategies.append(strategy)
        self.start_search()

    def read(self) -> dict[str, Any]:
        tables, strategies = self._tables, self._strategies
        if self._frozen is not None or tables is None:
            return dict(self._frozen or {})
        now = time.perf_counter()
        figures: dict[str, Any] = {"nodes": 0, "failures": 0, **self.counts, **self.sizes}
        for strategy in strategies:
            for name, count in counts_of(strategy).items():
                figures[name] = figures.get(name, 0) + count
            for name, size in sizes_of(strategy).items():
                figures[name] = max(figures.get(name, 0), size)
            if strategy.objective_bound is not None:
                figures["objectiveBound"] = strategy.objective_bound
        for name, figure in tables.statistics().items():
            figures.setdefault(name, figure)
        unit = 2**20 if sys.platform == "darwin" else 2**10
        figures["peakMem"] = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / unit
        figures["initTime"] = (self._searching or now) - self._started
        figures["solveTime"] = now - (self._searching or now)
        return figures

    def freeze(self) -> list[Strategy]:
        """Keep the figures, and hand over the engines."""
        self._frozen = self.read()
        self._tables = None
        strategies, self._strategies = self._strategies, []
        return strategies
