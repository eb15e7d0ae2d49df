"""`regular` and `mdd`, unrolled into a table of (state, symbol, next state) for each variable.

The chain has no cycle, so it is domain consistent (Quimper and Walsh, "Global grammar
constraints", 2006), and the steps of an automaton share one relation.
"""

import numpy as np

from fzn_pyct.engine.variable import IntVar
from fzn_pyct.errors import InputError
from fzn_pyct.limits import LARGEST_VALUE
from fzn_pyct.model import IntSet
from fzn_pyct.posting.arguments import same_length
from fzn_pyct.posting.poster import Poster
from fzn_pyct.posting.registry import DOMAIN, constraint
from fzn_pyct.table.catalogue import Rows

MOST_TRANSITIONS = 10**8


def _unroll(
    post: Poster, x: list[IntVar], steps: list[Rows], first: int, accepting: IntSet
) -> None:
    state = post.constant(first)
    for symbol, cells in zip(x, steps, strict=True):
        following = post.new(-LARGEST_VALUE, LARGEST_VALUE)
        post.tables.post([state, symbol, following], cells, post.always)
        state = following
    post.within(state, accepting, post.always)
    if "gpu" in post.annotations:
        post.tables.warn_of_no_kernel()


@constraint("pyct_regular", "var int[], int, int, int cells, int, set", DOMAIN)
def regular(
    post: Poster,
    x: list[IntVar],
    states: int,
    symbols: int,
    transitions: Rows,
    first: int,
    accepting: IntSet,
) -> None:
    """State 0 rejects."""
    if states < 1 or symbols < 1 or len(transitions) != states * symbols:
        raise InputError(
            f"{len(transitions)} transitions do not fit {states} states and {symbols} symbols"
        )
    allowed = np.flatnonzero(transitions)
    rows = np.column_stack([allowed // symbols + 1, allowed % symbols + 1, transitions[allowed]])
    _unroll(post, x, [rows.ravel()] * len(x), first, accepting)


@constraint("pyct_mdd", "var int[], int[], int[], set[], int[]", DOMAIN)
def mdd(
    post: Poster,
    x: list[IntVar],
    levels: list[int],
    tails: list[int],
    labels: list[IntSet],
    heads: list[int],
) -> None:
    """Node 1 is the root and node 0 accepts; `levels` says which variable each node tests."""
    same_length(tails, labels, heads)
    steps: list[list[Rows]] = [[np.empty(0, np.int64)] for _ in x]
    transitions = 0
    for tail, label, head in zip(tails, labels, heads, strict=True):
        if not (1 <= tail <= len(levels) and 1 <= levels[tail - 1] <= len(x)):
            raise InputError(f"an edge leaves node {tail}, which has no level among the variables")
        level = levels[tail - 1] - 1
        label = label.intersection(IntSet.between(x[level].min, x[level].max))
        transitions += label.size
        if transitions > MOST_TRANSITIONS:
            raise InputError(f"the labels may hold {MOST_TRANSITIONS:,} values together")
        for low, high in label.ranges:
            columns = np.broadcast_arrays(tail, np.arange(low, high + 1), head)
            steps[level].append(np.column_stack(columns).ravel())
    _unroll(post, x, [np.concatenate(step) for step in steps], 1, IntSet.of([0]))
