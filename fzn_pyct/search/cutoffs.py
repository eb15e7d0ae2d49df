"""How many failures each run gets before the search restarts."""

import itertools
from collections.abc import Iterator

from fzn_pyct.limits import LARGEST_VALUE


def constant_cutoffs(scale: int) -> Iterator[int]:
    return itertools.repeat(scale)


def linear_cutoffs(scale: int) -> Iterator[int]:
    return itertools.count(scale, scale)


def geometric_cutoffs(base: float, scale: int) -> Iterator[int]:
    cutoff = float(scale)
    while True:
        yield int(cutoff)
        cutoff = min(cutoff * base, LARGEST_VALUE)


def luby_cutoffs(scale: int) -> Iterator[int]:
    """1, 1, 2, 1, 1, 2, 4, ... (Luby, Sinclair and Zuckerman, 1993), by Knuth's recurrence."""
    turn = length = 1
    while True:
        yield scale * length
        turn, length = (turn + 1, 1) if turn & -turn == length else (turn, 2 * length)
