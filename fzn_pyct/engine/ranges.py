"""Reading a domain by stretches of values."""

from cython import NULL, bint, cfunc, nogil
from cython.cimports.fzn_pyct.engine.holes import hole_from, missing_below
from cython.cimports.fzn_pyct.engine.queries import is_interval, value_from
from cython.cimports.fzn_pyct.engine.state import Var
from cython.cimports.fzn_pyct.engine.words import (
    ALL, bits_between, bits_from, bits_to, i64, lowest_bit, popcount, u64,
)  # fmt: skip


@cfunc
@nogil
def run_end(x: Var, v: i64) -> i64:
    """The end of the unbroken run of values that holds `v`."""
    if is_interval(x):
        return x.max
    if x.bits == NULL:
        hole = hole_from(x, v)
        return x.max if hole == NULL else min(x.max, hole.low - 1)
    w = v >> 6
    gaps: u64 = ~x.bits[w - x.first_word] & bits_from(v)
    while gaps == 0 and w < x.max >> 6:
        w += 1
        gaps = ~x.bits[w - x.first_word]
    return x.max if gaps == 0 else min(x.max, w * 64 + lowest_bit(gaps) - 1)


@cfunc
@nogil
def count_between(x: Var, low: i64, high: i64) -> i64:
    low = max(low, x.min)
    high = min(high, x.max)
    if low > high:
        return 0
    if is_interval(x):
        return high - low + 1
    if x.bits == NULL:
        return high - low + 1 - (missing_below(x, high + 1) - missing_below(x, low))
    first = (low >> 6) - x.first_word
    last = (high >> 6) - x.first_word
    total = -popcount(x.bits[first] & ~bits_from(low)) - popcount(x.bits[last] & ~bits_to(high))
    for i in range(first, last + 1):
        total += popcount(x.bits[i])
    return total


@cfunc
@nogil
def nth_value(x: Var, rank: i64) -> i64:
    """The value with `rank` values below it."""
    v = x.min
    while True:
        end = run_end(x, v)
        if rank <= end - v:
            return v + rank
        rank -= end - v + 1
        v = value_from(x, end + 1)


@cfunc
@nogil
def overlap(x: Var, y: Var, offset: i64) -> bint:
    """Whether x = y + offset can hold."""
    v = value_from(x, y.min + offset)
    while v <= x.max:
        other = value_from(y, v - offset)
        if other > y.max:
            return False
        if other + offset == v:
            return True
        v = value_from(x, other + offset)
    return False


@cfunc
@nogil
def word_from_holes(x: Var, w: i64) -> u64:
    bits: u64 = ALL
    hole = hole_from(x, w * 64)
    while hole != NULL and hole.low >> 6 <= w:
        bits &= ~bits_between(w, hole.low, hole.high)
        hole = hole_from(x, hole.high + 1)
    return bits
