"""An engine variable for each variable of the Model; those that must be equal share one."""

from collections.abc import Callable, Iterable

from fzn_pyct.engine.variable import IntVar
from fzn_pyct.errors import InputError
from fzn_pyct.limits import LARGEST_VALUE
from fzn_pyct.model import BOOL, INT, SET, Model, Variable
from fzn_pyct.posting.poster import Poster, SetVar

_ALIASES = {"int_eq": (INT, INT), "bool_eq": (BOOL, BOOL), "bool2int": (BOOL, INT)}


def create_variables(post: Poster, model: Model, checkpoint: Callable[[], None]) -> None:
    leaders = _leaders(model)
    created = post.variables
    for variable in model.variables:
        checkpoint()
        domain = variable.domain
        if domain is not None and domain.ranges:
            low, high = domain.ranges[0][0], domain.ranges[-1][1]
            if low < -LARGEST_VALUE or high > LARGEST_VALUE:
                raise InputError(
                    f"the domain of '{variable.name}' is outside -(2^62 - 1)..2^62 - 1",
                    variable.line,
                )
        if variable.kind == SET and domain is not None:
            created.append(SetVar({element: post.new() for element in domain.values()}))
            continue
        leader = _find(leaders, variable.index)
        x = created[leader] if leader < len(created) else post.new(-LARGEST_VALUE, LARGEST_VALUE)
        if variable.kind == BOOL:
            x.restrict(0, 1)
        elif domain is not None:
            x.restrict_to_ranges(domain.ranges)
        created.append(x)


def _leaders(model: Model) -> list[int]:
    """A union-find forest in which the first variable of each class is its root."""
    leaders = list(range(len(model.variables)))
    for item in model.constraints:
        kinds = _ALIASES.get(item.name)
        if kinds and kinds == tuple(type(a) is Variable and a.kind for a in item.arguments):
            first, second = sorted(_find(leaders, a.index) for a in item.arguments)
            leaders[second] = first
    return leaders


def _find(leaders: list[int], index: int) -> int:
    while leaders[index] != index:
        leaders[index] = leaders[leaders[index]]
        index = leaders[index]
    return index


def engine_variables(post: Poster, variables: Iterable[Variable]) -> list[IntVar]:
    """A set gives its Booleans."""
    found: list[IntVar] = []
    for variable in variables:
        x = post.variables[variable.index]
        found += x.members.values() if type(x) is SetVar else (x,)
    return found
