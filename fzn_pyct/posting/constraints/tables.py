"""Tables of every kind."""

from fzn_pyct.engine.variable import IntVar
from fzn_pyct.posting.poster import Poster
from fzn_pyct.posting.registry import DOMAIN, constraint, relation
from fzn_pyct.propagators.guard import Guard
from fzn_pyct.table.catalogue import Rows


@relation(
    "pyct_table_int gecode_table_int minicpp_table_int fzn_table_int",
    "var int[], int cells",
    DOMAIN,
)
@relation("pyct_table_bool gecode_table_bool fzn_table_bool", "var bool[], bool cells", DOMAIN)
def table(post: Poster, x: list[IntVar], cells: Rows, guard: Guard) -> None:
    post.tables.post(x, cells, guard, marked="gpu" in post.annotations)


@constraint("pyct_table_short", "var int[], int cells, int", DOMAIN)
def short_table(post: Poster, x: list[IntVar], cells: Rows, wildcard: int) -> None:
    post.tables.post(x, cells, post.always, wildcard, marked="gpu" in post.annotations)
