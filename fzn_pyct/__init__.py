"""pyct, a constraint solver for MiniZinc.

The names below are its whole public Python API. Every submodule is internal.
"""

from fzn_pyct.api import PyctWarning, solve
from fzn_pyct.errors import InputError, PyctError
from fzn_pyct.model import Variable
from fzn_pyct.problem import Problem
from fzn_pyct.solving.run import Run, Status
from fzn_pyct.solving.solution import Solution
from fzn_pyct.version import __version__

__all__ = [
    "InputError",
    "Problem",
    "PyctError",
    "PyctWarning",
    "Run",
    "Solution",
    "Status",
    "Variable",
    "__version__",
    "solve",
]
