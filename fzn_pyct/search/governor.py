"""When to learn. It goes by counts and never by the clock, so a seed still fixes the run.

Under `auto` a search starts plain, which ends easy models. Then learning gets a trial, and goes on
while its clauses leave out a fair share of the decisions. Where they do not, as in random tables,
each costs more than the tree it cuts off; the next trial then waits for much more plain search.
"""

import os
import sys
import threading
from collections import deque
from typing import Any

from fzn_pyct.engine.engine import Engine
from fzn_pyct.learning.learner import Learner
from fzn_pyct.limits import LARGEST_VALUE

# In effort, which counts propagations and the steps of learning.
FIRST_PLAIN = 200_000
FIRST_TRIAL = 50_000
LONGEST_INTERVAL = 500_000
PLAIN_PER_TRIAL = 30
FEWEST_NOGOODS = 8  # for a verdict
MOST_SHARE = 0.8  # of the levels that the mean clause may span
MOST_BATCHES = 256  # kept for threads that have yet to read them


class Exchange:
    """The short clauses of a team of threads."""

    def __init__(self) -> None:
        self._batches: deque[tuple[int, object, Any]] = deque(maxlen=MOST_BATCHES)
        self._posted = 0
        self._read: dict[object, int] = {}
        self._lock = threading.Lock()

    def trade(self, learner: Learner) -> None:
        with self._lock:
            known = self._read.get(id(learner), 0)
            news = [rows for n, owner, rows in self._batches if n >= known and owner != id(learner)]
            if len(rows := learner.exchange(news)):
                self._batches.append((self._posted, id(learner), rows))
                self._posted += 1
            self._read[id(learner)] = self._posted


class Governor:
    def __init__(self, mode: str, exchange: Exchange | None = None) -> None:
        self._mode = mode
        self._exchange = exchange
        self._wanted = mode == "on"
        self._plain_until = FIRST_PLAIN
        self._trial_began = 0
        self._seen = 0, 0, 0

    def make_learner(self, engine: Engine) -> Learner:
        return Learner(engine)

    def review(self, search: Any) -> tuple[bool, int]:
        """Whether the search should learn, and the effort until it asks again."""
        effort = search.effort
        if search.learning and self._exchange is not None:
            self._exchange.trade(search.learner)
        if os.environ.get("PYCT_TRACE") and search.learning:
            l = search.learner
            n = l.nogoods or 1
            print(
                f"(lbd {l.levels_spanned // n} dep {l.levels_deep // n} len {l.literals // n} bj {l.backjumps / n:.2f} eff {effort // n} use {l.recalls / n:.1f} def {l.defaults / n:.1f})",
                file=sys.stderr,
            )
        if self._mode != "auto":
            return self._wanted, LONGEST_INTERVAL if self._wanted else LARGEST_VALUE
        if not self._wanted and effort >= self._plain_until:
            self._wanted, self._trial_began = True, effort
        elif self._wanted and search.learning and not self._pays(search.learner):
            self._wanted = False
            self._plain_until = effort + PLAIN_PER_TRIAL * (effort - self._trial_began) + 4 * effort
        if self._wanted != search.learning or self._wanted:
            return self._wanted, min(max(effort - self._trial_began, FIRST_TRIAL), LONGEST_INTERVAL)
        return False, self._plain_until - effort

    def _pays(self, learner: Learner) -> bool:
        counts = learner.nogoods, learner.levels_spanned, learner.levels_deep
        nogoods, spanned, deep = (now - then for now, then in zip(counts, self._seen, strict=True))
        return nogoods < FEWEST_NOGOODS or spanned < MOST_SHARE * deep
