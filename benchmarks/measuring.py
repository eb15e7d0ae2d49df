"""Running a solver as a whole process, and reading its figures."""

import re
import subprocess
import sys
import sysconfig
import tempfile
import time
from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

LIMIT_SECONDS = 120
SHORT_SECONDS = 8  # a shorter run is repeated, and the median taken
SCRIPTS = Path(sysconfig.get_path("scripts"))
PYCT = [str(SCRIPTS / "fzn-pyct")]


class Result(NamedTuple):
    seconds: float
    megabytes: float
    search_seconds: float
    failures: int | None
    answer: tuple[str, ...]  # the last solution's assignments, and the status


def run_once(command: Sequence[Any]) -> Result | None:
    """None if it was not done within the limit."""
    with tempfile.NamedTemporaryFile("r") as usage:
        # GNU time, because a child of this process would start out with its peak memory.
        timed = ["/usr/bin/time", "-f", "%M", "-o", usage.name, "timeout", "-s", "KILL"]
        started = time.perf_counter()
        finished = subprocess.run(
            [*timed, str(LIMIT_SECONDS), *map(str, command)], capture_output=True, text=True
        )
        seconds = time.perf_counter() - started
        kilobytes = int(usage.read().split()[-1])
    if seconds >= LIMIT_SECONDS:
        return None
    if finished.returncode:
        sys.exit(f"{command} failed:\n{finished.stderr}")
    # NuCS prints its statistics on standard error.
    figures = dict(re.findall(r"%%%mzn-stat: (\w+)=(\S+)", finished.stdout + finished.stderr))
    *solutions, status = re.sub(r"(?m)^%.*|\s|array\dd\([^[]*", "", finished.stdout).split("-" * 10)
    answer = *sorted(solutions[-1].split(";") if solutions else []), status
    failures = int(figures["failures"]) if "failures" in figures else None
    search = (
        float(figures.get("solveTime", 0)) or int(figures.get("SOLVER_ELAPSED_TIME_MS", 0)) / 1000
    )
    if "-s" in command and not search:
        sys.exit(f"{command} gave no search time")
    return Result(seconds, kilobytes / 1024, search, failures, answer)


def run_beside_itself(command: Sequence[Any]) -> Result | None:
    """One of two runs at once, which shows how much busy cores slow each other."""
    with ThreadPoolExecutor(2) as pool:
        return next(pool.map(run_once, [command, command]))


def measure(label: str, command: Sequence[Any]) -> Result | None:
    print(f"  {label:12}", end="", flush=True)
    result = run_once(command)
    if result is not None and result.seconds < SHORT_SECONDS:
        result = median([result, run_once(command), run_once(command)])
    print(f"{result.seconds:8.2f} s" if result else f"over {LIMIT_SECONDS} s")
    return result


def median(results: Iterable[Result | None]) -> Result:
    ranked = sorted(result for result in results if result)
    return ranked[len(ranked) // 2]


def seconds_to_stop(path: Path, after: float) -> float | None:
    """From SIGTERM to the end of the process; None if it had ended by itself."""
    with subprocess.Popen([*PYCT, path], stdout=subprocess.DEVNULL) as process:
        time.sleep(after)
        if process.poll() is not None:
            return None
        sent = time.perf_counter()
        process.terminate()
        process.wait()
        return time.perf_counter() - sent
