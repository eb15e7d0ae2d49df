"""One search on several threads, and a device. Each thread has an engine of its own."""

import threading
import time
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from fzn_pyct.errors import PyctError
from fzn_pyct.search.pieces import Piece, Pieces, explore
from fzn_pyct.search.strategy import Strategy
from fzn_pyct.solving.board import POLL_SECONDS, Board
from fzn_pyct.solving.meter import Meter

if TYPE_CHECKING:
    from fzn_pyct.solving.offload import Offload

SLICE_SECONDS = 0.25


def search_in_threads(
    board: Board, prepare: Callable[[int], Strategy], meter: Meter, offload: "Offload | None" = None
) -> None:
    """The first thread drives the device, if there is one."""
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
    team.work(0, offload)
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

    def work(self, worker: int, offload: "Offload | None" = None) -> None:
        board = self._board
        with board.guarding():
            strategy = self._prepare(worker)
            if strategy.restarts_itself and (board.optimising or board.limit == 1):
                # Restarts and neighbourhoods cut the search up already; each seed goes its way.
                board.conclude(strategy.solve(board))
            else:
                self._share(strategy, offload, worker > 0)

    def _share(self, strategy: Strategy, offload: "Offload | None", is_helper: bool) -> None:
        brancher, search = strategy.branchers()[0], strategy.search
        while (piece := self._take()) is not None:
            if offload and offload.takes(piece):
                self._launch(piece, offload)
                continue
            started, nodes = time.perf_counter(), search.nodes
            enough = partial(self._enough, started, offload, is_helper)
            rest = explore(search, brancher, piece, self._board.report, enough)
            if offload:
                offload.count_cpu(search.nodes - nodes, time.perf_counter() - started)
            with self._changed:
                if rest is not None:
                    self._pieces.give_back(rest, self._size if self._size > 1 else 0)
                self._busy -= 1
                self._changed.notify_all()
            # While solutions come faster than the caller takes them, help would only cost it time.
            while is_helper and self._board.is_backlogged and not self._board.stopped:
                time.sleep(POLL_SECONDS)

    def _launch(self, first: Piece, offload: "Offload") -> None:
        """With the pieces that follow it, up to one that the host must see first."""
        searcher, waiting, pieces = offload.searcher, self._pieces.waiting, [first]
        assert searcher is not None
        with self._changed:
            while (
                len(waiting) >= self._size
                and len(pieces) < searcher.capacity
                and searcher.takes(waiting[0])
            ):
                pieces.append(waiting.popleft())
        left = offload.launch(pieces, len(waiting))
        with self._changed:
            self._pieces.put_first(left)
            self._meter.counts["subproblems"] += len(pieces) - 1
            self._busy -= 1
            self._changed.notify_all()

    def _enough(self, started: float, offload: "Offload | None", is_helper: bool) -> bool:
        if offload and offload.is_due(started):
            return True
        if self._board.is_backlogged:
            return is_helper
        overdue = time.perf_counter() > started + SLICE_SECONDS
        return self._size > 1 and (overdue or self._pieces.are_short(self._size))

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
