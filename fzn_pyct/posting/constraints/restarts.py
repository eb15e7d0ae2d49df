"""MiniZinc's `on_restart`. These constrain nothing; the search reads them, as its Script."""

from typing import Any

from fzn_pyct.engine.variable import IntVar
from fzn_pyct.errors import InputError
from fzn_pyct.posting.poster import Poster
from fzn_pyct.posting.registry import PARTIAL, constraint


@constraint("fzn_on_restart_status", "var int", PARTIAL)
@constraint("fzn_on_restart_complete", "var bool", PARTIAL)
@constraint("fzn_on_restart_sol_int fzn_on_restart_last_val_int", "var int, var int", PARTIAL)
@constraint("fzn_on_restart_sol_bool fzn_on_restart_last_val_bool", "var bool, var bool", PARTIAL)
def set_by_the_search(_post: Poster, *_variables: Any) -> None:
    """Registering it checks the arguments."""


@constraint("fzn_on_restart_uniform_int", "int, int, var int", PARTIAL)
def uniform(_post: Poster, low: int, high: int, drawn: IntVar) -> None:
    if low > high:
        raise InputError(f"nothing can be drawn from {low}..{high}")
    drawn.restrict(low, high)
