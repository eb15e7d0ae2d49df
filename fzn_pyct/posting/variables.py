"""An engine variable for each variable of the Model; those that must be equal share one."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from cython import cast, cfunc, nogil, pointer
from cython.cimports.fzn_pyct.engine.memory import breathe, data_of
from cython.cimports.fzn_pyct.engine.variable import IntVar
from cython.cimports.fzn_pyct.engine.words import i64
from cython.cimports.fzn_pyct.model import Constraint, Variable
from cython.cimports.fzn_pyct.posting.poster import Poster

from fzn_pyct.errors import InputError
from fzn_pyct.limits import LARGEST_VALUE, MOST_IMPLIED_VARIABLES
from fzn_pyct.model import BOOL, INT, SET, Model, variables_of
from fzn_pyct.posting.constraints.listed_sets import ListedSet
from fzn_pyct.posting.poster import SetVar

_WIDEST = {INT: ((-LARGEST_VALUE, LARGEST_VALUE),), BOOL: ((0, 1),)}
_ALIASES = {"int_eq": (INT, INT), "bool_eq": (BOOL, BOOL), "bool2int": (BOOL, INT)}


def create_variables(post: Poster, model: Model, checkpoint: Callable[[], None]) -> None:
    forest = np.arange(len(model.variables), dtype=np.int64)
    leaders = cast(pointer[i64], data_of(forest))
    _join_aliases(leaders, model.constraints)
    created: list = post.variables
    least = -LARGEST_VALUE
    _check_universes(model)
    filler = max([s.domain.ranges[-1][1] + 1 for s in model.capacities], default=0)
    variable: Variable
    x: IntVar
    for variable in model.variables:
        if variable.index % 1024 == 0:
            checkpoint()
        ranges: tuple = (
            _WIDEST[variable.kind] if variable.domain is None else variable.domain.ranges
        )
        if ranges and (ranges[0][0] < least or ranges[-1][1] > LARGEST_VALUE):
            cause = f"the domain of '{variable.name}' is outside -(2^62 - 1)..2^62 - 1"
            raise InputError(cause, variable.line)
        leader = _find(leaders, variable.index)
        if variable.kind == SET and variable in model.capacities:
            created.append(ListedSet(post, variable.domain, model.capacities[variable], filler))
        elif variable.kind == SET:
            created.append(SetVar({element: post.new() for element in variable.domain.values()}))
        elif leader == variable.index and len(ranges) == 1:
            created.append(post.new(ranges[0][0], ranges[0][1]))
        else:
            x = (
                post.new(-LARGEST_VALUE, LARGEST_VALUE)
                if leader == variable.index
                else created[leader]
            )
            x.restrict_to_ranges(ranges)
            created.append(x)


def _check_universes(model: Model) -> None:
    elements = 0
    for s in variables_of(model, SET):
        elements += min(model.capacities.get(s, s.domain.size), MOST_IMPLIED_VARIABLES + 1)
        if elements > MOST_IMPLIED_VARIABLES:
            raise InputError(
                f"the set '{s.name}' is too large: the set variables may hold "
                f"{MOST_IMPLIED_VARIABLES:,} elements together",
                s.line,
            )


@cfunc
def _join_aliases(leaders: pointer[i64], constraints: list) -> Any:
    """`leaders` is a union-find forest in which the first variable of each class is its root."""
    item: Constraint
    for number in range(len(constraints)):
        breathe(number)
        item = constraints[number]
        kinds = cast(dict, _ALIASES).get(item.name)
        if kinds and kinds == tuple([type(a) is Variable and a.kind for a in item.arguments]):
            first, second = sorted([_find(leaders, a.index) for a in item.arguments])
            leaders[second] = first


@cfunc
@nogil
def _find(leaders: pointer[i64], index: i64) -> i64:
    while leaders[index] != index:
        leaders[index] = leaders[leaders[index]]
        index = leaders[index]
    return index


def engine_variables(post: Poster, variables: Iterable[Variable]) -> list[IntVar]:
    """A set gives its Booleans or its slots."""
    found: list[IntVar] = []
    variable: Variable
    for variable in variables:
        made = post.variables[variable.index]
        if variable.kind == SET:
            found += made.variables
        else:
            found.append(made)
    return found
