"""One search on a Dask cluster: what its workers run."""

import pickle
import threading
import time
import weakref
from contextlib import suppress
from typing import Any, NamedTuple

from fzn_pyct.errors import PyctError
from fzn_pyct.posting.instance import post_model
from fzn_pyct.posting.table_builder import SharedTables
from fzn_pyct.search.brancher import Brancher
from fzn_pyct.search.depth_first import DepthFirst
from fzn_pyct.search.governor import Governor
from fzn_pyct.search.pieces import Piece, explore
from fzn_pyct.search.strategy import Strategy
from fzn_pyct.solving.board import BEST_COST, new_signals
from fzn_pyct.solving.meter import counts_of, sizes_of
from fzn_pyct.version import __version__

LONGEST_HOLD = 0.05  # seconds that a solution waits before its task returns

Improvement = tuple[list[int], int, Any]  # the arguments of Board.offer_better


class Findings(NamedTuple):
    listed: list[tuple[list[int], bool]]  # as Board.offer_all takes them
    improvements: list[Improvement]
    rest: Piece | None
    counts: dict[str, int]
    sizes: dict[str, Any]
    warnings: list[str]
    error: BaseException | None


class Job:
    """A model on one worker. Its engines live as long as Dask keeps it, and do not travel."""

    def __init__(self, parcel: bytes) -> None:
        self.model, self.options = pickle.loads(parcel)
        self.warnings: set[str] = set()
        self.tables = SharedTables(self.options, self.warnings.add)
        weakref.finalize(self, self.tables.close)
        self.best: Improvement | None = None
        self.lock = threading.Lock()
        self.idle: list[tuple[Any, Strategy, Brancher]] = []

    def __reduce__(self) -> tuple[Any, ...]:
        raise TypeError("a job stays on its worker")  # and so is never spilled to disk

    def take_engine(self) -> tuple[Any, Strategy, Brancher]:
        with suppress(IndexError):
            return self.idle.pop()
        signals = new_signals()
        engine, plan = post_model(self.model, self.tables, signals)
        options = self.options
        governor = Governor(options.learning)
        strategy = Strategy(engine, plan, options.free_search, options.seed, True, governor)
        return signals, strategy, strategy.branchers()[0]


def unpack_job(parcel: bytes, version: str) -> Job:
    if version != __version__:
        raise PyctError(f"a worker has pyct {__version__}, but this is {version}")
    return Job(parcel)


def search_piece(job: Job, piece: Piece, best_cost: int, seconds: float, wanted: float) -> Findings:
    signals, strategy, brancher = job.take_engine()
    listed: list[tuple[list[int], bool]] = []
    # An earlier result from here may never have reached the client, yet the engine relies on it.
    best = job.best
    improvements = [best] if best is not None and best[1] < best_cost else []
    signals[BEST_COST] = min(signals[BEST_COST], best_cost, *(cost for _, cost, _ in improvements))
    before = counts_of(strategy)
    deadline = time.perf_counter() + seconds

    def report(search: DepthFirst) -> None:
        nonlocal deadline
        deadline = min(deadline, time.perf_counter() + LONGEST_HOLD)
        cost = search.cost()
        if cost is None:
            listed.extend(search.take_listed())
            return
        signals[BEST_COST] = cost
        improvements.append((search.solution(), cost, search.assignment()))
        with job.lock:
            if job.best is None or cost < job.best[1]:
                job.best = improvements[-1]

    def enough() -> bool:
        return len(listed) + len(improvements) >= wanted or time.perf_counter() > deadline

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
    return Findings(listed, improvements, rest, counts, sizes, list(job.warnings), error)
