"""The device of one run: finding it, sharing relations on it, and doing without it."""

import threading
import time
import weakref
from collections.abc import Callable
from functools import partial
from typing import Any

from fzn_pyct.engine.engine import Engine
from fzn_pyct.engine.variable import IntVar
from fzn_pyct.errors import PyctError
from fzn_pyct.gpu.backend import Backend, DeviceError, DeviceFull, Link
from fzn_pyct.gpu.cuda import Cuda
from fzn_pyct.gpu.device_table import DeviceTable
from fzn_pyct.gpu.opencl import OpenCl
from fzn_pyct.gpu.packet import DeviceRelation
from fzn_pyct.options import Options
from fzn_pyct.propagators.guard import Guard
from fzn_pyct.table.relation import Relation
from fzn_pyct.table.workspace import Workspace

WORD_OPERATIONS_PER_SECOND = 1e9
ROUND_TRIPS_TIMED = 3


def open_backend(name: str, number: int | None) -> Backend:
    if name == "opencl":
        return OpenCl(number, gpu_only=False)
    try:
        return Cuda(number)
    except DeviceError as without_cuda:
        if name == "cuda":
            raise
        try:
            return OpenCl(number, gpu_only=True)
        except DeviceError as without_opencl:
            without_cuda.args = (f"{without_cuda}; {without_opencl}",)
            raise without_cuda from None


class Accelerator:
    def __init__(self, options: Options, warn: Callable[[str], None]) -> None:
        self._options = options
        self._warn = warn
        self._lock = threading.Lock()
        self._relations: dict[Relation, DeviceRelation | None] = {}
        self._counts = dict.fromkeys(("gpuTables", "gpuPropagations", "gpuLaunches", "gpuBytes"), 0)
        self._backend: Backend | None = None
        self._usable = True
        self._complained = False
        try:
            self._backend = open_backend(options.gpu_backend, options.gpu_device)
        except DeviceError as error:
            self._give_up(error)

    def post(
        self,
        engine: Engine,
        codes: list[IntVar],
        relation: Relation,
        guard: Guard,
        workspace: Workspace,
    ) -> DeviceTable | None:
        """None if the table has to run on the CPU."""
        with self._lock:
            if self._backend is None or not self._usable:
                return None
            try:
                if relation not in self._relations:
                    self._relations[relation] = None  # until it is known to fit
                    self._relations[relation] = stored = DeviceRelation(self._backend, relation)
                    self._counts["gpuBytes"] += stored.bytes
                layout = self._relations[relation]
                if layout is None:
                    return None
                link = self._backend.link(layout.packet_words)
                mode = self._options.gpu_mode
                least_work = _round_trip_work(layout, link) if mode == "adaptive" else 0
            except DeviceError as error:
                self._give_up(error)
                return None
            self._counts["gpuTables"] += 1
        table = DeviceTable(engine, codes, relation, guard, workspace)
        table.connect(
            mode, layout, link.host, partial(self._exchange, weakref.ref(engine), layout, link)
        )
        table.least_work = least_work
        return table

    def _exchange(
        self,
        engine: Callable[[], Any],
        layout: DeviceRelation,
        link: Link,
        changed: int,
        listed: int,
    ) -> bool:
        if not self._usable:
            return False
        try:
            launches = layout.launches(changed, listed)
            first, end = layout.results(changed, listed)
            try:
                link.round_trip(launches, first, end)
            except DeviceError as error:
                self._give_up(error)
                return False
        except Exception as error:  # compiled code is waiting, and cannot take an exception
            engine().abort(error)
            return False
        self._counts["gpuPropagations"] += 1
        self._counts["gpuLaunches"] += len(launches)
        self._counts["gpuBytes"] += 4 * (layout.packet_words + end - first)
        return True

    def _give_up(self, error: DeviceError) -> None:
        if self._options.gpu_require:
            raise PyctError(f"a GPU is required, but {error}") from None
        self._usable &= isinstance(error, DeviceFull)
        if not self._complained:
            self._complained = True
            self._warn(f"::gpu falls back to the CPU: {error}")

    def statistics(self) -> dict[str, Any]:
        return {
            "gpuBackend": "none" if self._backend is None else self._backend.name,
            **self._counts,
        }

    def close(self) -> None:
        self._usable = False
        if self._backend is not None:
            self._backend.close()


def _round_trip_work(layout: DeviceRelation, link: Link) -> int:
    """What the CPU does in the time of an empty propagation: a new packet has no live row."""
    seconds = []
    for _ in range(ROUND_TRIPS_TIMED):
        started = time.perf_counter()
        link.round_trip(layout.launches(1, 2), *layout.results(1, 2))
        seconds.append(time.perf_counter() - started)
    return max(int(min(seconds) * WORD_OPERATIONS_PER_SECOND), 1)
