"""A table over small domains as a truth value for each combination, and what that says."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from fzn_pyct.table.catalogue import Rows


class Reading(NamedTuple):
    """What a table over x and y says."""

    kind: str  # "differ", "at most", "at least", "equal", "function" or "other"
    offset: int = 0  # x against y + offset
    values: Any = None  # of y, for each value of x


def places_in(values: Any, column: Any) -> tuple[Any, Any]:
    """For each cell, its place among the sorted values, and whether it is there."""
    places = np.minimum(np.searchsorted(values, column), len(values) - 1)
    return places, values[places] == column


def truth_table(cells: Rows, domains: Sequence[Any], positive: bool) -> Any:
    rows = cells.reshape(-1, len(domains))
    found = [places_in(values, rows[:, j]) for j, values in enumerate(domains)]
    valid = np.logical_and.reduce([present for _, present in found])
    truth = np.full([len(values) for values in domains], not positive)
    truth[tuple(places[valid] for places, _ in found)] = positive
    return truth


def true_rows(truth: Any, domains: Sequence[Any]) -> Rows:
    columns = [values[places] for values, places in zip(domains, np.nonzero(truth), strict=True)]
    return np.column_stack(columns).ravel()


def read_binary(truth: Any, x: Any, y: Any) -> Reading:
    gaps = x[:, None] - y
    allowed, refused = gaps[truth], gaps[~truth]
    if not (len(allowed) and len(refused)):
        return Reading("other")
    least, most = int(allowed.min()), int(allowed.max())
    if not refused.any() and allowed.all():
        return Reading("differ")
    if most < refused.min():
        return Reading("at most", most)
    if least > refused.max():
        return Reading("at least", least)
    if least == most and (refused != least).all():
        return Reading("equal", least)
    if (truth.sum(axis=1) == 1).all():
        return Reading("function", values=y[truth.argmax(axis=1)])
    return Reading("other")
