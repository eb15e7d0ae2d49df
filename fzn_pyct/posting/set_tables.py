"""Implied tables between sets that have few possible values, as the blocks of a design have.

Element by element, "these two share at most one" prunes little until one of them is nearly fixed.
So each such set gets a variable that numbers its values, and each related pair a binary table.
"""

import itertools
import math
import operator
from collections import defaultdict
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from fzn_pyct.model import Model, Variable, constraint_names
from fzn_pyct.posting.poster import Poster, SetVar

MOST_VALUES = 128  # the table is then a bit matrix

Values = tuple[frozenset[int], ...]
Test = tuple[str, bool, int, int]  # a constraint, whether it swaps the pair, and the result's sizes

_OPERATIONS: dict[str, Callable[[Any, Any], Any]] = {
    "set_intersect": operator.and_,
    "set_union": operator.or_,
    "set_diff": operator.sub,
    "set_symdiff": operator.xor,
}
_RELATIONS: dict[str, Callable[[Any, Any], Any]] = {
    "set_le": lambda a, b: sorted(a) <= sorted(b),
    "set_lt": lambda a, b: sorted(a) < sorted(b),
    "set_ne": operator.ne,
}


def tabulate_small_sets(post: Poster, model: Model) -> None:
    """After the model's constraints have been posted."""
    if post.engine.failed or constraint_names(model).isdisjoint(_OPERATIONS):
        return
    values_within, rows_of = cache(_values_within), cache(_rows_of)

    @cache
    def values_of(s: SetVar) -> Values:
        return values_within(tuple(s.members), s.size.min, s.size.max) if s.size else ()

    @cache
    def number_of(s: SetVar) -> Any:
        number = post.new(0, len(values_of(s)) - 1)
        rows = [[k, *(e in value for e in s.members)] for k, value in enumerate(values_of(s))]
        post.tables.post([number, *s.members.values()], np.array(rows).ravel(), post.always)
        return number

    for (a, b), tests in _tests_by_pair(post, model).items():
        if any(name in _OPERATIONS for name, *_ in tests) and values_of(a) and values_of(b):
            rows = rows_of(values_of(a), values_of(b), tuple(tests))
            post.tables.post([number_of(a), number_of(b)], rows, post.always)


def _tests_by_pair(post: Poster, model: Model) -> dict[tuple[SetVar, SetVar], list[Test]]:
    pairs: defaultdict[tuple[SetVar, SetVar], list[Test]] = defaultdict(list)
    for item in model.constraints:
        if item.name not in _OPERATIONS and item.name not in _RELATIONS:
            continue
        if any(type(s) is not Variable for s in item.arguments):
            continue
        a, b, *result = (post.variables[s.index] for s in item.arguments)
        if a is b or not (a.members and b.members) or any(s.size is None for s in result):
            continue
        least, most = (result[0].size.min, result[0].size.max) if result else (0, 0)
        swapped = item.arguments[0].index > item.arguments[1].index
        pairs[(b, a) if swapped else (a, b)].append((item.name, swapped, least, most))
    return pairs


def _values_within(universe: tuple[int, ...], least: int, most: int) -> Values:
    """In MiniZinc's order; none if they are too many."""
    sizes = range(max(least, 0), min(most, len(universe)) + 1)
    counts = itertools.accumulate(math.comb(len(universe), size) for size in sizes)
    if len(universe) > MOST_VALUES or any(count > MOST_VALUES for count in counts):
        return ()
    lists = (value for size in sizes for value in itertools.combinations(universe, size))
    return tuple(map(frozenset, sorted(lists)))


def _rows_of(first: Values, second: Values, tests: tuple[Test, ...]) -> Any:
    def passes(a: frozenset[int], b: frozenset[int], test: Test) -> Any:
        name, swapped, least, most = test
        a, b = (b, a) if swapped else (a, b)
        if name in _RELATIONS:
            return _RELATIONS[name](a, b)
        return least <= len(_OPERATIONS[name](a, b)) <= most

    pairs = itertools.product(enumerate(first), enumerate(second))
    rows = [(i, j) for (i, a), (j, b) in pairs if all(passes(a, b, test) for test in tests)]
    return np.array(rows, np.int64).ravel()
