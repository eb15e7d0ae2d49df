"""When to learn. It goes by counts and never by the clock, so a seed still fixes the run.

Under `auto` a search starts plain, which ends easy models and shows what a failure costs. Then
learning gets a trial. It is dropped if its clauses name nearly every decision, and so rule out
little but the branch itself, while they are dear, are seldom used again or hardly ever jump. The
next trial then waits for much more plain search.
"""

import operator
import threading
from collections import deque
from typing import Any, NamedTuple

from fzn_pyct.engine.engine import Engine
from fzn_pyct.learning.learner import Learner
from fzn_pyct.limits import LARGEST_VALUE

# In effort, which counts propagations and the steps of learning.
FIRST_PLAIN = 500_000
FIRST_PLAIN_ON_TABLES = 5_000_000  # where a single explanation can take milliseconds
FIRST_TRIAL = 30_000
LONGEST_INTERVAL = 500_000
PLAIN_PER_TRIAL = 40
FEWEST_NOGOODS = 30  # for a verdict, unless they are ruinous
MOST_NOGOODS = 4000  # on trial; turning back after that would lose more than it saves
WIDE_SHARE = 0.8  # of the decisions, in the mean clause
FEW_RECALLS = 1.4  # uses of learnt clauses for each conflict; the first is each one's own
FEW_BACKJUMPS = 0.025  # for each conflict; the search then moves as it would without learning
DEAR, RUINOUS = 25, 400  # failures of plain search for the effort of one conflict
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


class Counts(NamedTuple):
    effort: int = 0
    failures: int = 0
    solutions: int = 0
    nogoods: int = 0
    levels_spanned: int = 0
    levels_deep: int = 0
    recalls: int = 0
    backjumps: int = 0

    @staticmethod
    def of(search: Any) -> "Counts":
        learnt = [getattr(search.learner, name, 0) for name in Counts._fields[3:]]
        return Counts(search.effort, search.failures, search.solutions, *learnt)

    def since(self, earlier: "Counts") -> "Counts":
        return Counts(*map(operator.sub, self, earlier))


class Governor:
    def __init__(self, mode: str, exchange: Exchange | None = None) -> None:
        self._mode = mode
        self._exchange = exchange
        self._wanted = mode == "on"
        self._plain_until = FIRST_PLAIN
        self._turned = Counts()  # when learning was last turned on or off
        self._plain_price = 1.0  # effort for each failure

    def forbid(self) -> None:
        """Before the search begins."""
        self._mode, self._wanted = "off", False

    def make_learner(self, engine: Engine) -> Learner:
        return Learner(engine)

    def review(self, search: Any) -> tuple[bool, int]:
        """Whether the search should learn, and the effort until it asks again."""
        if search.learning and self._exchange is not None:
            self._exchange.trade(search.learner)
        if self._mode != "auto":
            return self._wanted, LONGEST_INTERVAL if self._wanted else LARGEST_VALUE
        now = Counts.of(search)
        stretch = now.since(self._turned)
        if search.is_mostly_tables:
            self._plain_until = max(self._plain_until, FIRST_PLAIN_ON_TABLES)
        if not self._wanted and now.effort >= self._plain_until:
            self._wanted, self._turned = True, now
            self._plain_price = stretch.effort / max(stretch.failures, 1)
            return True, FIRST_TRIAL
        if self._wanted and search.learning and not self._pays(stretch, search.is_mostly_tables):
            self._wanted, self._turned = False, now
            self._plain_until = 5 * now.effort + PLAIN_PER_TRIAL * stretch.effort
        if self._wanted or search.learning:
            return self._wanted, min(max(stretch.effort // 2, FIRST_TRIAL), LONGEST_INTERVAL)
        return False, self._plain_until - now.effort

    def _pays(self, trial: Counts, mostly_tables: bool) -> bool:
        if trial.solutions > max(trial.nogoods, FEWEST_NOGOODS):
            return False  # the time goes into listing
        if (
            not 0 < trial.nogoods < MOST_NOGOODS
            or trial.levels_spanned < WIDE_SHARE * trial.levels_deep
        ):
            return True
        price = trial.effort / trial.nogoods / self._plain_price
        if trial.nogoods < FEWEST_NOGOODS:
            return price < (DEAR if mostly_tables else RUINOUS)
        settled = trial.nogoods > MOST_NOGOODS // 4  # clauses take a while to be of use again
        forgotten = trial.recalls < FEW_RECALLS * trial.nogoods
        plodding = trial.backjumps < FEW_BACKJUMPS * trial.nogoods
        return not (mostly_tables or price > DEAR or (settled and (forgotten or plodding)))
