"""`fzn-pyct --gpu-check`: every variant against the CPU, on seeded tables."""

from collections.abc import Callable
from typing import Any

import numpy as np

from fzn_pyct.api import solve
from fzn_pyct.errors import PyctError
from fzn_pyct.gpu import cuda, opencl
from fzn_pyct.gpu.accelerator import open_backend
from fzn_pyct.gpu.backend import DeviceError
from fzn_pyct.options import GPU_MODES
from fzn_pyct.problem import Problem

SIZES = [
    (3, 5, 33),
    (8, 40, 1_000),
    (100, 600, 5_000),
    (20, 2_000, 100_000),
]  # columns, values, rows
SOLUTIONS = 20


def check_devices(backend: str, number: int | None, say: Callable[[str], None]) -> None:
    for name, module in ("cuda", cuda), ("opencl", opencl):
        try:
            versions, devices = module.survey()
        except DeviceError as error:
            say(f"{name}: {error}")
        else:
            say(f"{name}: {versions}")
            for place, device in enumerate(devices):
                say(f"  device {place}: {device}")
    try:
        chosen = open_backend("auto" if backend == "off" else backend, number)
    except DeviceError as error:
        raise PyctError(f"no usable device: {error}") from None
    chosen.close()
    say(f"\nTesting {chosen.name} on {chosen.device_name}; microseconds for each propagation.")
    if not chosen.is_gpu:
        say("This device is not a GPU, so these times say nothing about one.")
    say(f"{'columns x values x rows':>24}" + "".join(f"{m:>10}" for m in ("cpu", *GPU_MODES)))
    agreed = [_compare(size, chosen.name, number, say) for size in SIZES]
    if not all(agreed):
        raise PyctError("the device disagrees with the CPU; use --gpu-backend off, and report this")
    say("Every variant agrees with the CPU.")


def _compare(
    size: tuple[int, int, int], backend: str, number: int | None, say: Callable[[str], None]
) -> bool:
    columns, values, rows = size
    problem = Problem()
    x = [problem.int_var(0, values - 1) for _ in range(columns)]
    problem.table(x, np.random.default_rng(rows).integers(values, size=(rows, columns)), gpu=True)
    problem.add("int_le", x[0], x[1])
    problem.search(x, "first_fail", "indomain_split")
    device = {"gpu_backend": backend, "gpu_device": number, "gpu_require": True}
    settings: list[dict[str, Any]] = [{"gpu_backend": "off"}]
    settings += [{**device, "gpu_mode": mode} for mode in GPU_MODES]
    answers, times = [], []
    for setting in settings:
        run = solve(problem, max_solutions=SOLUTIONS, **setting)
        answers.append([str(solution) for solution in run])
        figures = run.statistics
        times.append(1e6 * figures["solveTime"] / figures["propagations"])
    agree = all(answer == answers[0] for answer in answers)
    label = f"{columns} x {values} x {rows}"
    say(f"{label:>24}{''.join(f'{t:10.1f}' for t in times)}  {'agree' if agree else 'DISAGREE'}")
    return agree
