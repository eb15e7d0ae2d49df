"""From the propagators that keep pruning to the systems of rows that must all be refuted."""

import itertools
from collections import Counter
from collections.abc import Iterable
from typing import Any

from fzn_pyct.creep.elimination import Row, is_infeasible

LEAST_RUNS = 3  # of a propagator that counts as creeping
MOST_CASES = 32
LEAST_WORK = 5000  # in terms of rows made; beyond it, as many as there were runs


def refutes(engine: Any, busy: list[Any]) -> bool:
    """Whether the domains hold no solution. `busy` has a propagator for each run that pruned."""
    certain: list[Row] = []
    choices: list[list[list[Row]]] = []
    case_count = 1
    for propagator, runs in Counter(busy).most_common():
        if runs < LEAST_RUNS:
            break
        cases = [[_row(engine, *row) for row in case] for case in propagator.linear_cases()]
        if len(cases) == 1:
            certain += cases[0]
        elif case_count * len(cases) <= MOST_CASES:
            case_count *= len(cases)
            choices.append(cases)
    work = max(len(busy), LEAST_WORK)
    return all(
        is_infeasible(_with_bounds(engine, [*certain, *itertools.chain(*chosen)]), work)
        for chosen in itertools.product(*choices)
    )


def _row(engine: Any, pairs: Iterable[tuple[int, int]], constant: int, equality: bool) -> Row:
    """A negative number stands for a variable of the row's own, without bounds."""
    terms: dict[int, int] = {}
    for number, factor in pairs:
        low, high = engine.bounds(number) if number >= 0 else (0, 1)
        if low == high:
            constant -= factor * low
        elif total := terms.pop(number, 0) + factor:
            terms[number] = total
    return Row(terms, constant, equality)


def _with_bounds(engine: Any, rows: list[Row]) -> list[Row]:
    for number in {number for row in rows for number in row.terms if number >= 0}:
        low, high = engine.bounds(number)
        rows += Row({number: 1}, high, False), Row({number: -1}, -low, False)
    return rows
