"""The one table from FlatZinc names to the functions that post them."""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

from fzn_pyct.errors import InputError
from fzn_pyct.model import Constraint, describe
from fzn_pyct.posting.arguments import CONVERTERS, Converter, in_words
from fzn_pyct.posting.poster import Poster
from fzn_pyct.propagators.guard import Guard

# How much propagation removes. The test harness holds each constraint to its claim.
DOMAIN = "domain"  # every value that is in no solution
BOUNDS = "bounds"  # every bound that is in no solution, were the other domains free of holes
PARTIAL = "partial"  # what docs/constraints.md says

Function = TypeVar("Function", bound=Callable[..., None])


class Entry(NamedTuple):
    types: tuple[str, ...]  # keys of CONVERTERS
    converters: tuple[Converter, ...]
    post: Callable[..., None]
    strength: str


REGISTRY: dict[str, dict[int, Entry]] = {}  # by name, then by the number of arguments


def constraint(names: str, signature: str, strength: str) -> Callable[[Function], Function]:
    """Register `function(post, *arguments)` under each of the names."""

    def register(function: Function) -> Function:
        types = tuple(signature.split(", "))
        entry = Entry(types, tuple(CONVERTERS[t] for t in types), function, strength)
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
            function(post, *arguments[:-1], Guard(arguments[-1], 1, True, True).settled())

        def implied(post: Poster, *arguments: Any) -> None:
            function(post, *arguments[:-1], Guard(arguments[-1], 1, True, False).settled())

        guarded = f"{signature}, var bool"
        for name in names.split():
            constraint(name, signature, strength)(plain)
            constraint(f"{name}_reif {name if result else ''}", guarded, strength)(reified)
            constraint(f"{name}_imp", guarded, strength)(implied)
        return function

    return register


def post_constraint(post: Poster, item: Constraint) -> None:
    name, arguments = item.name, item.arguments
    forms = REGISTRY.get(name)
    if forms is None:
        floats = "; floats are not supported" if "float" in name else ""
        raise InputError(f"unknown constraint '{name}'{floats}", item.line)
    entry = forms.get(len(arguments))
    if entry is None:
        counts = " or ".join(map(str, sorted(forms)))
        raise InputError(f"{name} takes {counts} arguments, not {len(arguments)}", item.line)
    post.annotations = item.annotations
    converted: list[Any] = []
    try:
        try:
            for convert, argument in zip(entry.converters, arguments, strict=True):
                converted.append(convert(post, argument))
        except TypeError:
            place = len(converted)
            wanted, given = in_words(entry.types[place]), describe(arguments[place])
            raise InputError(f"argument {place + 1} must be {wanted}, not {given}") from None
        entry.post(post, *converted)
    except InputError as error:
        raise InputError(f"{name}: {error.cause}", item.line) from None
