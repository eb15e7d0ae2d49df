"""Count what a node costs in each device mode, and rewrite that table in docs/gpu.md."""

import re
import subprocess
import tempfile
from pathlib import Path

from benchmarks import report, workloads
from benchmarks.measuring import PYCT

INSTANCES = "lin_b", "lin_eb", "ge", "op7"
MODES = "u", "f", "uf", "adaptive", "search", "auto"
MILLISECONDS = 1000  # of each run; the figures are per node, so it need not finish


def statistics_of(path: Path, *flags: str) -> dict[str, float]:
    command = [*PYCT, "-s", "--learning", "off", *flags, str(path)]
    output = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    return {name: float(value) for name, value in re.findall(r"stat: (\w+)=([\d.]+)\n", output)}


def per_node(figures: dict[str, float]) -> list[str]:
    host = 1e6 * (figures["solveTime"] - figures.get("gpuTime", 0))
    counts = figures.get("gpuLaunches", 0), figures.get("gpuBytes", 0), host
    return [report.figure(count / figures["nodes"]) if count else "0" for count in counts]


def main() -> None:
    rows = []
    with tempfile.TemporaryDirectory() as scratch:
        for name in INSTANCES:
            workloads.write_paper_instance(path := Path(scratch, f"{name}.fzn"), name, 1)
            on_cpu = statistics_of(path, "--gpu-backend", "off")
            rows.append([name, "CPU alone", *per_node(on_cpu)])
            device = "--gpu-all", "--gpu-backend", "opencl"
            # A short run, without a limit, lets the driver compile.
            statistics_of(workloads.ROOT / "instances" / "bicycle.fzn", *device, "--gpu-require")
            limit = str(MILLISECONDS + round(2500 * on_cpu["initTime"]))
            for mode in MODES:
                figures = statistics_of(path, *device, "--gpu-mode", mode, "-t", limit)
                rows.append(["", f"`{mode}`", *per_node(figures)])
    table = report.table(["instance", "mode", "launches", "bytes", "host time (µs)"], rows)
    print(table)
    report.fill(workloads.ROOT / "docs" / "gpu.md", {"device": table})


if __name__ == "__main__":
    main()
