"""One search on a Dask cluster: what its workers run."""

import pickle
import time
import weakref
from contextlib import suppress
from typing import Any, NamedTuple

from fzn_pyct.errors import PyctError
from fzn_pyct.posting.instance import post_model
from fzn_pyct.posting.table_builder import SharedTables
from fzn_pyct.search.brancher import Brancher
from fzn_pyct.search.depth_first import DepthFirst
from fzn_pyct.search.pieces import Piece, explore
from fzn_pyct.search.strategy import Strategy
from fzn_pyct.solving.board import BEST_COST, new_signals
from fzn_pyct.solving.meter import counts_of, sizes_of
from fzn_pyct.version import __version__

LONGEST_HOLD = 0.05  # seconds that a solution waits before its task returns


class Findings(NamedTuple):
    solutions: list[tuple[list[int], int | None, bool]]  # the arguments of Board.offer
    rest: Piece | None
    counts: dict[str, int]
    sizes: dict[str, Any]
    warnings: list[str]
    error: BaseException | None


class Job:
    """A model on one worker. Its engines live as long as Dask keeps it, and do not travel."""

    def __init__(self, parcel: bytes) -> None:
        self._parcel = parcel
        self.model, self.options = pickle.loads(parcel)
        self.warnings: set[str] = set()
        self.tables = SharedTables(self.options, self.warnings.add)
        weakref.finalize(self, self.tables.close)
        self.idle: list[tuple[Any, Strategy, Brancher]] = []

    def __reduce__(self) -> tuple[Any, ...]:
        return Job, (self._parcel,)

    def take_engine(self) -> tuple[Any, Strategy, Brancher]:
        with suppress(IndexError):
            return self.idle.pop()
        signals = new_signals()
        engine, plan = post_model(self.model, self.tables, signals)
        strategy = Strategy(engine, plan, self.options.free_search, self.options.seed)
        return signals, strategy, strategy.branchers()[0]


def unpack_job(parcel: bytes, version: str) -> Job:
    if version != __version__:
        raise PyctError(f"a worker has pyct {__version__}, but this is {version}")
    return Job(parcel)


def search_piece(job: Job, piece: Piece, best_cost: int, seconds: float, wanted: float) -> Findings:
    signals, strategy, brancher = job.take_engine()
    # Only the client's cost counts: an earlier result from here may never have reached it.
    signals[BEST_COST] = best_cost
    before = counts_of(strategy)
    deadline = time.perf_counter() + seconds
    solutions: list[tuple[list[int], int | None, bool]] = []

    def report(search: DepthFirst) -> None:
        nonlocal deadline
        deadline = min(deadline, time.perf_counter() + LONGEST_HOLD)
        cost = search.cost()
        solutions.append((search.solution(), cost, search.may_repeat()))
        if cost is not None:
            signals[BEST_COST] = cost

    def enough() -> bool:
        return len(solutions) >= wanted or time.perf_counter() > deadline

    rest, error = None, None
    try:
        rest = explore(strategy.search, brancher, piece.copy(), report, enough)
        strategy.search.retreat()
    except (MemoryError, PyctError) as caught:
        error = caught
    counts = {name: count - before[name] for name, count in counts_of(strategy).items()}
    sizes = {**sizes_of(strategy), **job.tables.statistics()}
    if error is None:
        job.idle.append((signals, strategy, brancher))
    return Findings(solutions, rest, counts, sizes, list(job.warnings), error)
