"""The solver configuration that tells MiniZinc, and its IDE, where pyct is."""

import json
import subprocess
import sys
import sysconfig
from pathlib import Path

from fzn_pyct.errors import PyctError

_FILE_NAME = "pyct.msc"


def register() -> str:
    package = Path(__file__).resolve().parent
    # A wheel carries the MiniZinc files inside the package, and a checkout beside it.
    share = package / "share" if (package / "share").is_dir() else package.parent
    configuration = json.loads((share / "solver.msc").read_text(encoding="utf-8"))
    configuration["mznlib"] = str(share / configuration["mznlib"])
    configuration["executable"] = str(_executable())
    path = _solver_folder() / _FILE_NAME
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps(configuration, indent=2, ensure_ascii=False) + "\n", "utf-8")
    return f"Registered pyct in {path}"


def unregister() -> str:
    path = _solver_folder() / _FILE_NAME
    if not path.exists():
        return f"pyct is not registered in {path.parent}"
    path.unlink()
    return f"Removed {path}"


def _executable() -> Path:
    for path in Path(sys.argv[0]), Path(sysconfig.get_path("scripts"), "fzn-pyct"):
        if path.name == "fzn-pyct" and path.is_file():
            return path.absolute()
    raise PyctError("cannot find the fzn-pyct executable; install the package first")


def _solver_folder() -> Path:
    try:
        folders = subprocess.run(["minizinc", "--config-dirs"], capture_output=True, check=True)
        return Path(json.loads(folders.stdout)["userSolverConfigDir"])
    except (OSError, subprocess.CalledProcessError, ValueError, KeyError):
        return Path.home() / ".minizinc" / "solvers"  # where an IDE's own MiniZinc looks
