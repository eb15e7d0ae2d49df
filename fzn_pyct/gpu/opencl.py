"""The OpenCL back end, through PyOpenCL."""

import os
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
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

BLOCK = 32  # as in prelude.cl
_INSTALL_DRIVER = "install your GPU's OpenCL driver"


def _library() -> Any:
    os.environ.setdefault("PYOPENCL_NO_CACHE", "1")  # we keep our own
    try:
        import pyopencl
    except ImportError as error:
        raise DeviceError(f"PyOpenCL: {error}", "install pyct with its extra [opencl]") from None
    return pyopencl


def _devices(cl: Any) -> list[Any]:
    """GPUs first."""
    devices = []
    try:
        for platform in cl.get_platforms():
            with suppress(cl.Error):
                devices += platform.get_devices()
    except cl.Error as error:
        raise DeviceError(f"OpenCL has no platform: {error}", _INSTALL_DRIVER) from None
    return sorted(devices, key=lambda device: not _is_gpu(cl, device))


def _is_gpu(cl: Any, device: Any) -> bool:
    return bool(device.type & cl.device_type.GPU) and not device.type & cl.device_type.CPU


def survey() -> tuple[str, list[str]]:
    """The versions, and a line for each device."""
    cl = _library()
    return f"PyOpenCL {cl.VERSION_TEXT}", [
        f"{d.name}, {'GPU' if _is_gpu(cl, d) else 'not a GPU'}, {d.global_mem_size >> 20} MB, "
        f"driver {d.driver_version}"
        for d in _devices(cl)
    ]


class OpenCl:
    name = "opencl"

    def __init__(self, number: int | None, gpu_only: bool) -> None:
        self.cl = cl = _library()
        devices = [d for d in _devices(cl) if _is_gpu(cl, d) or not gpu_only]
        if (number or 0) >= len(devices):
            wanted = f"{'GPU' if gpu_only else 'device'}{'' if number is None else f' {number}'}"
            raise DeviceError(
                f"there is no OpenCL {wanted}", RUN_CHECK if devices else _INSTALL_DRIVER
            )
        device = devices[number or 0]
        self.device_name = device.name
        self.is_gpu = _is_gpu(cl, device)
        source = source_of("prelude.cl", "kernels.cu")
        key = source, device.name, device.driver_version, device.platform.version
        with self.translating(), warnings.catch_warnings(action="ignore"):
            self.context = cl.Context([device])
            binary = cached(key, lambda: cl.Program(self.context, source).build().binaries[0])
            self.program = cl.Program(self.context, [device], [binary]).build()

    @contextmanager
    def translating(self, size: int = 0) -> Iterator[None]:
        try:
            yield
        except self.cl.Error as error:
            too_large = getattr(error, "code", 0) == self.cl.status_code.INVALID_BUFFER_SIZE
            if size and (too_large or isinstance(error, self.cl.MemoryError)):
                raise DeviceFull(size) from None
            raise DeviceError(error, RUN_CHECK) from None

    def store(self, words: Words) -> Any:
        flags = self.cl.mem_flags
        with self.translating(words.nbytes):
            return self.cl.Buffer(
                self.context, flags.READ_ONLY | flags.COPY_HOST_PTR, hostbuf=words
            )

    def link(self, words: int) -> Link:
        with self.translating(4 * words):
            return OpenClLink(self, words)

    def close(self) -> None:
        """PyOpenCL frees each thing with its last reference."""


class OpenClLink:
    def __init__(self, backend: OpenCl, words: int) -> None:
        cl = backend.cl
        self._backend = backend
        self._queue = cl.CommandQueue(backend.context)
        self._packet = cl.Buffer(backend.context, cl.mem_flags.READ_WRITE, 4 * words)
        # A mapped ALLOC_HOST_PTR buffer is OpenCL's pinned memory.
        self._pinned = cl.Buffer(backend.context, cl.mem_flags.ALLOC_HOST_PTR, 4 * words)
        access = cl.map_flags.READ | cl.map_flags.WRITE
        self.host: Words = cl.enqueue_map_buffer(
            self._queue, self._pinned, access, 0, words, np.uint32
        )[0]
        self.host[:] = 0
        # A kernel object holds its arguments, so threads cannot share one.
        self._kernels = {name: cl.Kernel(backend.program, name) for name in KERNELS}

    def round_trip(self, launches: Sequence[Launch], first: int, end: int) -> None:
        cl = self._backend.cl
        with self._backend.translating():
            # Dropping this event would wait for the copy.
            upload = cl.enqueue_copy(self._queue, self._packet, self.host, is_blocking=False)
            for name, rows, slices, cells, numbers in launches:
                kernel = self._kernels[name]
                kernel.set_args(cells, self._packet, *map(np.uint32, numbers))
                cl.enqueue_nd_range_kernel(self._queue, kernel, (rows, slices), (BLOCK, 1))
            cl.enqueue_copy(self._queue, self.host[first:end], self._packet, src_offset=4 * first)
            del upload
