"""A table over small domains as a truth value for each combination, and what that says.

Domains are sorted arrays of int64. A model can have thousands of tiny tables, for which a call of
NumPy would cost more than the work.
"""

from typing import Any, NamedTuple

import numpy as np
from cython import bint, cast, cfunc, declare, nogil, p_char, pointer
from cython.cimports.fzn_pyct.engine.memory import data_of
from cython.cimports.fzn_pyct.engine.words import LIMIT, i64

MOST_COLUMNS = 32


class Reading(NamedTuple):
    """What a table over x and y says."""

    kind: str  # "differ", "at most", "at least", "equal", "function" or "other"
    offset: object = 0  # x against y + offset
    values: Any = None  # of y, for each value of x


@cfunc
@nogil
def place_in(values: pointer[i64], count: i64, value: i64) -> i64:
    """-1 if it is not there."""
    if values[count - 1] - values[0] < count:
        return value - values[0] if values[0] <= value <= values[count - 1] else -1
    place: i64 = 0
    while count > 1:
        half = count >> 1
        place += half if values[place + half] <= value else 0
        count -= half
    return place if values[place] == value else -1


def places_in(domain: Any, column: Any) -> Any:
    """For each cell, its place in the domain, or -1."""
    places = np.array(column, np.int64)
    cells, values = cast(pointer[i64], data_of(places)), cast(pointer[i64], data_of(domain))
    cell_count: i64 = len(places)
    count: i64 = len(domain)
    with nogil:
        for i in range(cell_count):
            cells[i] = place_in(values, count, cells[i])
    return places


def truth_table(rows: Any, domains: list, positive: bint) -> Any:
    arity: i64 = len(domains)
    values, sizes = declare(pointer[i64][32]), declare(i64[32])  # MOST_COLUMNS
    for j in range(arity):
        values[j], sizes[j] = cast(pointer[i64], data_of(domains[j])), len(domains[j])
    truth = (np.zeros if positive else np.ones)(tuple(map(len, domains)), bool)
    rows = np.ascontiguousarray(rows, np.int64)
    cells, truths = cast(pointer[i64], data_of(rows)), cast(p_char, data_of(truth))
    row_count: i64 = len(rows) // arity
    with nogil:
        for row in range(row_count):
            combination: i64 = 0
            for j in range(arity):
                place = place_in(values[j], sizes[j], cells[row * arity + j])
                if place < 0:
                    break
                combination = combination * sizes[j] + place
            else:
                truths[combination] = positive
    return truth


def true_rows(truth: Any, domains: list) -> Any:
    places = truth.nonzero()
    rows = np.empty((len(places[0]), len(domains)), np.int64)
    for j, values in enumerate(domains):
        rows[:, j] = values[places[j]]
    return rows.ravel()


def read_binary(truth: Any, x: Any, y: Any) -> Any:
    truths = cast(p_char, data_of(truth))
    xs, ys = cast(pointer[i64], data_of(x)), cast(pointer[i64], data_of(y))
    width: i64 = len(y)
    # Of x - y, over the refused pairs and over the allowed ones.
    least, most, zeros = declare(i64[2]), declare(i64[2]), declare(i64[2], [0, 0])
    least[0] = least[1] = 2 * LIMIT + 1
    most[0] = most[1] = -2 * LIMIT - 1
    is_function: bint = True
    for i in range(len(x)):
        partners: i64 = 0
        for j in range(width):
            allowed: i64 = truths[i * width + j]
            gap: i64 = xs[i] - ys[j]
            least[allowed], most[allowed] = min(least[allowed], gap), max(most[allowed], gap)
            zeros[allowed] += gap == 0
            partners += allowed
        is_function &= partners == 1
    if least[0] > most[0] or least[1] > most[1]:
        return Reading("other")
    if least[0] == most[0] == 0 and not zeros[1]:
        return Reading("differ")
    if most[1] < least[0]:
        return Reading("at most", most[1])
    if least[1] > most[0]:
        return Reading("at least", least[1])
    if least[1] == most[1] and (x[:, None] - y == least[1])[~truth].sum() == 0:
        return Reading("equal", least[1])
    return Reading("function", values=y[truth.argmax(axis=1)]) if is_function else Reading("other")
