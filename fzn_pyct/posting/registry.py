"""The one table from FlatZinc names to the functions that post them."""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

from cython import cfunc
from cython.cimports.fzn_pyct.model import Constraint
from cython.cimports.fzn_pyct.propagators.guard import Guard

from fzn_pyct.errors import InputError
from fzn_pyct.model import Model
from fzn_pyct.posting.arguments import Converter, convert_all
from fzn_pyct.posting.poster import Poster

# How much propagation removes. The test harness holds each constraint to its claim.
DOMAIN = "domain"  # every value that is in no solution
BOUNDS = "bounds"  # every bound that is in no solution, were the other domains free of holes
PARTIAL = "partial"  # what docs/constraints.md says

Function = TypeVar("Function", bound=Callable[..., None])


class Entry(NamedTuple):
    types: tuple[str, ...]
    converters: tuple[Converter, ...]
    post: Callable[..., None]
    strength: str


REGISTRY: dict[str, dict[int, Entry]] = {}  # by name, then by the number of arguments


def constraint(names: str, signature: str, strength: str) -> Callable[[Function], Function]:
    """Register `function(post, *arguments)` under each of the names."""

    def register(function: Function) -> Function:
        types = tuple(signature.split(", "))
        entry = Entry(types, tuple(map(Converter, types)), function, strength)
        for name in names.split():
            REGISTRY.setdefault(name, {})[len(types)] = entry
        return function

    return register


def relation(
    names: str, signature: str, strength: str, result: bool = False
) -> Callable[[Function], Function]:
    """Register `function(post, *arguments, guard)` as NAME, NAME_reif and NAME_imp.

    With `result`, NAME itself also takes the reifying Boolean, as `bool_and(a, b, r)` does.
    """

    def register(function: Function) -> Function:
        def plain(post: Poster, *arguments: Any) -> None:
            function(post, *arguments, post.always)

        def reified(post: Poster, *arguments: Any) -> None:
            function(post, *arguments[:-1], Guard(arguments[-1], 1, True, True))

        def implied(post: Poster, *arguments: Any) -> None:
            function(post, *arguments[:-1], Guard(arguments[-1], 1, True, False))

        guarded = f"{signature}, var bool"
        for name in names.split():
            constraint(name, signature, strength)(plain)
            constraint(f"{name}_reif {name if result else ''}", guarded, strength)(reified)
            constraint(f"{name}_imp", guarded, strength)(implied)
        return function

    return register


def post_constraints(post: Poster, model: Model, checkpoint: Callable[[], None]) -> None:
    for item in model.constraints:
        checkpoint()
        post_constraint(post, item)


@cfunc
def post_constraint(post: Poster, item: Constraint) -> Any:
    name, arguments = item.name, item.arguments
    forms: dict | None = REGISTRY.get(name)
    if forms is None:
        floats = "; floats are not supported" if "float" in name else ""
        raise InputError(f"unknown constraint '{name}'{floats}", item.line)
    entry = forms.get(len(arguments))
    if entry is None:
        counts = " or ".join(map(str, sorted(forms)))
        raise InputError(f"{name} takes {counts} arguments, not {len(arguments)}", item.line)
    post.annotations = item.annotations
    try:
        entry.post(*convert_all(entry.converters, post, arguments))
    except InputError as error:
        raise InputError(f"{name}: {error.cause}", item.line) from None
