"""The CUDA back end, through PyCUDA."""

import ctypes
import os
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

import numpy as np

from fzn_pyct.disk_cache import cached
from fzn_pyct.gpu.backend import (
    KERNELS,
    RUN_CHECK,
    DeviceError,
    DeviceFull,
    Launch,
    Link,
    Words,
    source_of,
)

BLOCK = 256  # as in kernels.cu
FORMATS = dict.fromkeys(KERNELS, "PPIIIII")  # PyCUDA packs arguments unchecked


def _driver() -> Any:
    try:
        import pycuda.driver as driver
    except ModuleNotFoundError:
        raise DeviceError("PyCUDA is not installed", "install pyct with its extra [cuda]") from None
    except (ImportError, OSError) as error:
        raise DeviceError(f"PyCUDA cannot load: {error}", "install NVIDIA's driver") from None
    try:
        driver.init()
    except driver.Error as error:
        raise DeviceError(f"CUDA cannot start: {error}", "check with nvidia-smi") from None
    return driver


def find_nvcc() -> str | None:
    """An IDE's PATH may lack it."""
    roots = [
        os.environ.get("CUDA_HOME"),
        os.environ.get("CUDA_PATH"),
        "/usr/local/cuda",
        "/opt/cuda",
    ]
    folders = [os.environ.get("PATH", ""), *(f"{root}/bin" for root in roots if root)]
    return shutil.which("nvcc", path=os.pathsep.join(folders))


def survey() -> tuple[str, list[str]]:
    """The versions, and a line for each device."""
    driver = _driver()
    import pycuda

    devices = [driver.Device(number) for number in range(driver.Device.count())]
    versions = f"PyCUDA {pycuda.VERSION_TEXT}, driver {driver.get_driver_version()}"
    lines = [f"{d.name()}, {_architecture(d)}, {d.total_memory() >> 20} MB" for d in devices]
    return f"{versions}, nvcc {find_nvcc() or 'not found'}", lines


def _architecture(device: Any) -> str:
    return "sm_{}{}".format(*device.compute_capability())


def _compile(source: str, architecture: str) -> bytes:
    from pycuda import compiler, driver

    nvcc = find_nvcc()
    if nvcc is None:
        raise DeviceError("nvcc was not found", "install the CUDA toolkit, or set CUDA_HOME")
    try:
        return bytes(
            compiler.compile(source, nvcc, no_extern_c=True, arch=architecture, cache_dir=False)
        )
    except (driver.Error, OSError) as error:
        said = getattr(error, "stderr", None) or error
        remedy = f"use a CUDA toolkit that supports {architecture}"
        raise DeviceError(f"nvcc cannot compile the kernels: {said}", remedy) from None


def _never_free(thing: Any) -> Any:
    """Where PyCUDA's own clean-up would fail, which it reports straight to standard error."""
    ctypes.pythonapi.Py_IncRef(ctypes.py_object(thing))
    return thing


@cache
def _primary_context(number: int) -> Any:
    """Kept for the life of the process: only the thread that made it could let it go."""
    return _never_free(_driver().Device(number).retain_primary_context())


class Cuda:
    name = "cuda"
    is_gpu = True

    def __init__(self, number: int | None) -> None:
        self.driver = driver = _driver()
        self.kernels: dict[str, Any] = {}
        self._links: list[CudaLink] = []
        self._buffers: list[Any] = []
        self._broken = False  # after a failed launch, a context refuses every call
        try:
            if (number or 0) >= driver.Device.count():
                raise DeviceError(f"there is no CUDA device {number or 0}", RUN_CHECK)
            device = driver.Device(number or 0)
            self.device_name = device.name()
            source, architecture = source_of("kernels.cu"), _architecture(device)
            key = source, architecture, str(driver.get_driver_version())
            image = cached(key, partial(_compile, source, architecture))
            self._context = _primary_context(number or 0)
        except driver.Error as error:
            raise DeviceError(error, RUN_CHECK) from None
        with self.current():
            module = driver.module_from_buffer(image)
            self.kernels = {k: module.get_function(k).prepare(FORMATS[k]) for k in KERNELS}
            del module

    @contextmanager
    def current(self, size: int = 0) -> Iterator[None]:
        """Every call pushes and pops the context: one left pushed aborts the process at exit."""
        try:
            self._context.push()
            try:
                yield
            finally:
                self.driver.Context.pop()
        except self.driver.Error as error:
            if size and isinstance(error, self.driver.MemoryError):
                raise DeviceFull(size) from None
            self._broken = True
            raise DeviceError(error, RUN_CHECK) from None

    def store(self, words: Words) -> Any:
        with self.current(words.nbytes):
            self._buffers.append(buffer := self.driver.mem_alloc(words.nbytes))
            self.driver.memcpy_htod(buffer, words)
        return int(buffer)

    def link(self, words: int) -> Link:
        with self.current(4 * words):
            self._buffers.append(buffer := self.driver.mem_alloc(4 * words))
            host = self.driver.pagelocked_zeros(words, np.uint32)
            self._buffers.append(host.base)
            self._links.append(link := CudaLink(self, host, int(buffer), self.driver.Stream()))
        return link

    def close(self) -> None:
        """PyCUDA can free things only under their context."""
        if self._broken:
            _never_free(self)
            return
        with suppress(DeviceError), self.current():
            for link in self._links:
                link.stream = None
            while self._buffers:
                self._buffers.pop().free()
            self.kernels.clear()


@dataclass
class CudaLink:
    backend: Cuda
    host: Words
    packet: int
    stream: Any

    def round_trip(self, launches: Sequence[Launch], first: int, end: int) -> None:
        driver = self.backend.driver
        with self.backend.current():
            driver.memcpy_htod_async(self.packet, self.host, self.stream)
            for kernel, rows, slices, cells, numbers in launches:
                self.backend.kernels[kernel].prepared_async_call(
                    (rows // BLOCK, slices),
                    (BLOCK, 1, 1),
                    self.stream,
                    cells,
                    self.packet,
                    *numbers,
                )
            driver.memcpy_dtoh_async(self.host[first:end], self.packet + 4 * first, self.stream)
            self.stream.synchronize()
