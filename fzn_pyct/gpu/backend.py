"""What a device back end offers."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

Words = NDArray[np.uint32]
KERNELS = ("update_rows", "filter_values")


class DeviceError(Exception):
    """A cause, and what the user can do about it."""

    def __init__(self, cause: object, remedy: str) -> None:
        super().__init__(f"{' '.join(str(cause).split())[:400]} ({remedy})")


class DeviceFull(DeviceError):
    """Only the relation at hand is affected."""

    def __init__(self, size: int) -> None:
        cause = f"the device has no memory for a table of {size:,} bytes"
        super().__init__(cause, "free its memory, or choose another with --gpu-device")


RUN_CHECK = "run fzn-pyct --gpu-check"


class Launch(NamedTuple):
    kernel: str
    rows: int  # a multiple of every back end's block
    slices: int
    cells: Any  # from Backend.store
    numbers: tuple[int, int, int, int, int]  # the kernel's other parameters


class Link(Protocol):
    """One constraint's packet, in pinned memory and on the device. One thread uses it at a time."""

    host: Words

    def round_trip(self, launches: Sequence[Launch], first: int, end: int) -> None:
        """Upload the packet, run the launches, and download words first..end."""


class Backend(Protocol):
    """Every failure is a DeviceError."""

    name: str
    device_name: str
    is_gpu: bool

    def store(self, words: Words) -> Any: ...

    def link(self, words: int) -> Link: ...

    def close(self) -> None: ...


def source_of(*names: str) -> str:
    return "".join(Path(__file__).with_name(name).read_text(encoding="utf-8") for name in names)
