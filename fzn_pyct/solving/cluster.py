"""One search on a Dask cluster: the client's side.

A task searches one piece for a while and returns its solutions together with the rest of the piece.
So when Dask runs a lost task again, nothing is missed or repeated.
"""

import math
import pickle
import queue
import time
import warnings
from contextlib import suppress
from typing import Any

from fzn_pyct.errors import PyctError, Stopped
from fzn_pyct.model import Model
from fzn_pyct.search.pieces import Piece, Pieces
from fzn_pyct.solving.board import BEST_COST, POLL_SECONDS, Board
from fzn_pyct.solving.cluster_tasks import search_piece, unpack_job
from fzn_pyct.solving.meter import Meter
from fzn_pyct.version import __version__

CONNECT_SECONDS = 4
NO_WORKER_SECONDS = 30
SHORT_SLICE, LONG_SLICE = 0.02, 0.5  # seconds; short while pieces are few


def search_on_cluster(board: Board, model: Model, meter: Meter) -> None:
    try:
        import distributed
    except ImportError:
        raise PyctError("--cluster needs Dask; install pyct with its extra [cluster]") from None
    address = board.options.cluster
    try:
        client = distributed.Client(
            address, timeout=CONNECT_SECONDS, set_as_default=False, direct_to_workers=False
        )
    except Exception as error:
        raise PyctError(f"cannot reach a Dask scheduler at '{address}': {error}") from None
    try:
        with client:
            _Dispatcher(board, client, model, meter).run()
    except (PyctError, Stopped, MemoryError):
        raise
    except Exception as error:
        raise PyctError(f"the cluster at '{address}' failed: {error!r}") from None


class _Dispatcher:
    def __init__(self, board: Board, client: Any, model: Model, meter: Meter) -> None:
        self._board = board
        self._client = client
        self._meter = meter
        self._pieces = Pieces()
        self._running: dict[Any, Piece] = {}
        self._done: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._slots = 0
        self._counted = self._staffed = -math.inf
        # As a task's result, the model goes to each worker once, and outlives any of them.
        parcel = pickle.dumps((model, board.options), pickle.HIGHEST_PROTOCOL)
        with warnings.catch_warnings(action="ignore"):  # Dask frowns at a large argument
            self._job = client.submit(unpack_job, parcel, __version__, pure=False)

    def run(self) -> None:
        self._meter.start_search()
        self._staffed = time.monotonic()
        while self._pieces.waiting or self._running:
            self._board.checkpoint()
            self._count_slots()
            while self._pieces.waiting and len(self._running) < max(2 * self._slots, 1):
                self._submit(self._pieces.take())
            with suppress(queue.Empty):
                self._collect(self._done.get(timeout=POLL_SECONDS))
        self._board.finish(exhausted=True)

    def _count_slots(self) -> None:
        now = time.monotonic()
        if now - self._counted < 1:
            return
        self._counted = now
        if self._client.status != "running":
            raise ConnectionError("the scheduler is gone")
        self._slots = sum(self._client.nthreads().values())
        if self._slots:
            self._staffed = now
        elif now - self._staffed > NO_WORKER_SECONDS:
            raise PyctError(f"the cluster has had no worker for {NO_WORKER_SECONDS} seconds")
        else:
            self._board.warn("the cluster has no worker; waiting for one (`dask worker ADDRESS`)")

    def _submit(self, piece: Piece) -> None:
        board = self._board
        seconds = SHORT_SLICE if self._pieces.are_short(self._slots) else LONG_SLICE
        wanted = board.limit - board.solution_count
        arguments = self._job, piece, board.signals[BEST_COST], seconds, wanted
        future = self._client.submit(search_piece, *arguments, pure=False)
        self._running[future] = piece
        future.add_done_callback(self._done.put)

    def _collect(self, future: Any) -> None:
        del self._running[future]
        findings = future.result()
        for warning in findings.warnings:
            self._board.warn(warning)
        for solution in findings.solutions:
            self._board.offer(*solution)
        meter = self._meter
        meter.counts.update(findings.counts, subproblems=1)
        for name, size in findings.sizes.items():
            meter.sizes[name] = max(size, meter.sizes.get(name, size))
        if findings.error is not None:
            raise findings.error
        if findings.rest is not None:
            self._pieces.give_back(findings.rest, 2 * max(self._slots, 1))
