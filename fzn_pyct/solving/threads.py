"""One search on several threads. Each has an engine; relations and the best cost are shared."""

import threading
import time
from collections.abc import Callable
from functools import partial

from fzn_pyct.errors import PyctError
from fzn_pyct.search.pieces import Piece, Pieces, explore
from fzn_pyct.search.strategy import Strategy
from fzn_pyct.solving.board import POLL_SECONDS, Board
from fzn_pyct.solving.meter import Meter

SLICE_SECONDS = 0.25


def search_in_threads(board: Board, prepare: Callable[[int], Strategy], meter: Meter) -> None:
    team = _Team(board, prepare, meter)
    started: list[threading.Thread] = []
    with board.guarding():
        for worker in range(1, board.options.threads):
            thread = threading.Thread(target=team.work, args=(worker,), name="pyct", daemon=True)
            try:
                thread.start()
            except RuntimeError as error:
                raise PyctError(f"cannot start {board.options.threads} threads: {error}") from None
            started.append(thread)
    team.work(0)
    for thread in started:
        thread.join()


class _Team:
    def __init__(self, board: Board, prepare: Callable[[int], Strategy], meter: Meter) -> None:
        self._board = board
        self._prepare = prepare
        self._meter = meter
        self._size = board.options.threads
        self._pieces = Pieces()
        self._busy = 0
        self._changed = threading.Condition()

    def work(self, worker: int) -> None:
        board = self._board
        with board.guarding():
            strategy = self._prepare(worker)
            if strategy.restarts_itself and (board.optimising or board.limit == 1):
                # Restarts and neighbourhoods cut the search up already; each seed goes its way.
                board.conclude(strategy.solve(board))
            else:
                self._share(strategy)

    def _share(self, strategy: Strategy) -> None:
        brancher = strategy.branchers()[0]
        while (piece := self._take()) is not None:
            enough = partial(self._enough, time.perf_counter() + SLICE_SECONDS)
            rest = explore(strategy.search, brancher, piece, self._board.report, enough)
            with self._changed:
                if rest is not None:
                    self._pieces.give_back(rest, self._size)
                self._busy -= 1
                self._changed.notify_all()

    def _enough(self, deadline: float) -> bool:
        return self._pieces.are_short(self._size) or time.perf_counter() > deadline

    def _take(self) -> Piece | None:
        with self._changed:
            while not self._board.stopped:
                if self._pieces.waiting:
                    self._busy += 1
                    self._meter.counts["subproblems"] += 1
                    return self._pieces.take()
                if self._busy == 0:
                    self._board.conclude(True)
                else:
                    self._changed.wait(POLL_SECONDS)
        return None
