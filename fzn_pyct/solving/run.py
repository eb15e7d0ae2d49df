"""A run, as the caller's thread sees it. The work, imports included, is done in another thread,
so that a time limit or a signal is answered at once whatever that one is doing."""

import importlib
import threading
import time
from collections.abc import Callable, Generator, Iterator
from contextlib import suppress
from enum import Enum
from pathlib import Path
from typing import Any, Self

from fzn_pyct.errors import OptionError, PyctError
from fzn_pyct.model import Model
from fzn_pyct.options import Options
from fzn_pyct.solving.board import POLL_SECONDS, Board
from fzn_pyct.solving.solution import Solution

GRACE_SECONDS = 0.03  # for the workers to stop; one that is still reading is left to end by itself
MOST_KEPT_CELLS = 1 << 20  # of the solutions that have been read
SOLUTION_CELLS = 16  # what one costs beside its values
FRAME_LIBRARIES = "pandas", "polars"


class Status(Enum):
    """What is known so far."""

    UNKNOWN = "unknown"
    SATISFIED = "satisfied"
    ALL_SOLUTIONS = "all solutions"
    OPTIMAL = "optimal"
    UNSATISFIABLE = "unsatisfiable"


class Run:
    """The solutions of a model, as an iterator. The search starts when it is first read."""

    def __init__(
        self,
        source: Model | Path | bytes | None,
        options: Options,
        on_warning: Callable[[str], None],
        library: str | None = None,
    ) -> None:
        self._library = library
        self._read: list[Solution] | None = []  # for `to_frame`, until they are too many
        self._board = board = Board(options)
        self._solutions = _solutions(board, source, on_warning)

    def __iter__(self) -> Self:
        return self

    def __next__(self) -> Solution:
        solution = next(self._solutions)
        if self._read is not None:
            self._read.append(solution)
            if len(self._read) * (len(solution._values) + SOLUTION_CELLS) > MOST_KEPT_CELLS:
                self._read = None
        return solution

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._board.stop()
        self._solutions.close()

    def stop(self) -> None:
        """End the search soon, from any thread. What it has found is still delivered."""
        self._board.stop()

    def to_frame(self, library: str | None = None) -> Any:
        """Run to the end, and give the solutions as a frame of "pandas" or "polars".

        The default is the library of the problem's first frame, or else one that is installed.
        """
        module = _frame_library(library or self._library)
        if self._read is None:
            raise PyctError("too many solutions were read before to_frame(); call it first")
        for solution in self._solutions:
            self._read.append(solution)  # one by one, so that an interruption loses none
        names = self._board.layout.outputs
        return module.DataFrame({name: [_cell(s[name]) for s in self._read] for name in names})

    @property
    def _has_more(self) -> bool:
        """Whether the next solution is ready."""
        outbox = self._board.outbox
        return bool(outbox) and type(outbox[0]) is Solution

    @property
    def best(self) -> Solution | None:
        """The latest solution found, also after an interruption."""
        return self._board.best

    @property
    def core(self) -> list[str] | None:
        """If a model with assumptions is unsatisfiable: the names of some that suffice for that."""
        return self._board.core if self.status is Status.UNSATISFIABLE else None

    @property
    def status(self) -> Status:
        board = self._board
        if board.best is None:
            return Status.UNSATISFIABLE if board.exhausted else Status.UNKNOWN
        if not board.exhausted:
            return Status.SATISFIED
        return Status.OPTIMAL if board.optimising else Status.ALL_SOLUTIONS

    @property
    def statistics(self) -> dict[str, Any]:
        """The figures so far, under MiniZinc's names."""
        board = self._board
        figures = {"solutions": board.solution_count, **board.statistics()}
        if board.layout.float_objective is not None:
            figures.pop("objectiveBound", None)  # the search's is of the integer in its place
        if board.best is not None and board.best.objective is not None:
            figures["objective"] = board.best.objective
            if board.exhausted:
                figures["objectiveBound"] = board.best.objective
        return figures


def _frame_library(name: str | None) -> Any:
    if name not in (None, *FRAME_LIBRARIES):
        raise OptionError(f"library must be 'pandas' or 'polars', not {name!r}")
    for candidate in [name] if name else FRAME_LIBRARIES:
        with suppress(ModuleNotFoundError):
            return importlib.import_module(candidate)
    raise PyctError(f"to_frame needs {name or 'pandas or polars'}, which is not installed")


def _cell(value: Any) -> Any:
    if type(value) is list:
        return list(map(_cell, value))
    return sorted(value) if type(value) is frozenset else value


def _solutions(
    board: Board, source: Model | Path | bytes | None, on_warning: Callable[[str], None]
) -> Generator[Solution, None, None]:
    worker = threading.Thread(target=_work, args=(board, source), name="pyct", daemon=True)
    limit = board.options.time_limit
    timer = threading.Timer(min(limit or 0, threading.TIMEOUT_MAX), board.stop)
    timer.daemon = True
    if limit == 0:
        return
    try:
        if limit is not None:
            timer.start()
        worker.start()
        while not board.stopped:
            with board.changed:
                if not board.outbox and not board.stopped:
                    board.changed.wait(POLL_SECONDS)
            yield from _deliver(board, on_warning)
    finally:
        timer.cancel()
        board.stop()
        if worker.is_alive():
            board.settled.wait(GRACE_SECONDS)
        board.close()
    yield from _deliver(board, on_warning)
    if board.error is not None:
        raise board.error


def _deliver(board: Board, on_warning: Callable[[str], None]) -> Iterator[Solution]:
    while board.outbox:
        item = board.outbox.popleft()
        if not board.outbox:
            with board.changed:
                board.changed.notify_all()
        if isinstance(item, str):
            on_warning(item)
        else:
            yield item


def _work(board: Board, source: Model | Path | bytes | None) -> None:
    started = time.perf_counter()
    with board.guarding():
        importlib.import_module("fzn_pyct.solving.job").work(board, source, started)
    board.finish()
    board.settled.set()
