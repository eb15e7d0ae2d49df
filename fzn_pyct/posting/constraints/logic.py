"""Boolean relations, as clauses."""

from collections import Counter

from fzn_pyct.engine.variable import IntVar
from fzn_pyct.posting.poster import Poster
from fzn_pyct.posting.registry import DOMAIN, constraint, relation
from fzn_pyct.propagators.booleans import Parity
from fzn_pyct.propagators.guard import Guard

TWO = "var bool, var bool"


@relation("bool_clause", "var bool[], var bool[]", DOMAIN)
def clause(post: Poster, true: list[IntVar], false: list[IntVar], guard: Guard) -> None:
    post.disjunction(true, false, guard)


@relation("array_bool_or", "var bool[]", DOMAIN, result=True)
def any_of(post: Poster, x: list[IntVar], guard: Guard) -> None:
    clause(post, x, [], guard)


@relation("array_bool_and", "var bool[]", DOMAIN, result=True)
def all_of(post: Poster, x: list[IntVar], guard: Guard) -> None:
    clause(post, [], x, guard.negated())


@relation("bool_or", TWO, DOMAIN, result=True)
def one_or_both(post: Poster, a: IntVar, b: IntVar, guard: Guard) -> None:
    any_of(post, [a, b], guard)


@relation("bool_and", TWO, DOMAIN, result=True)
def both(post: Poster, a: IntVar, b: IntVar, guard: Guard) -> None:
    all_of(post, [a, b], guard)


@relation("bool_eq", TWO, DOMAIN)
def equivalent(post: Poster, a: IntVar, b: IntVar, guard: Guard) -> None:
    same = [[(a, 0), (b, 1)], [(a, 1), (b, 0)]]
    post.either(guard, same, [[(a, 0), (b, 0)], [(a, 1), (b, 1)]])


@relation("bool_ne bool_not", TWO, DOMAIN)
@relation("bool_xor", TWO, DOMAIN, result=True)
def opposite(post: Poster, a: IntVar, b: IntVar, guard: Guard) -> None:
    equivalent(post, a, b, guard.negated())


@relation("bool_le", TWO, DOMAIN)
def implies(post: Poster, a: IntVar, b: IntVar, guard: Guard) -> None:
    clause(post, [b], [a], guard)


@relation("bool_ge", TWO, DOMAIN)
def implied_by(post: Poster, a: IntVar, b: IntVar, guard: Guard) -> None:
    implies(post, b, a, guard)


@relation("bool_lt", TWO, DOMAIN)
def less(post: Poster, a: IntVar, b: IntVar, guard: Guard) -> None:
    implies(post, b, a, guard.negated())


@relation("bool_gt", TWO, DOMAIN)
def greater(post: Poster, a: IntVar, b: IntVar, guard: Guard) -> None:
    implies(post, a, b, guard.negated())


@relation("array_bool_xor", "var bool[]", DOMAIN)
def odd_number(post: Poster, x: list[IntVar], guard: Guard) -> None:
    if guard is not post.always:
        even = post.new()
        post.literal(guard, (even, 0))
        x = [*x, even]
    # A variable that stands twice cancels itself.
    Parity(post.engine, [b for b, count in Counter(x).items() if count % 2], True)


@constraint("fzn_assume", "var bool[]", DOMAIN)
def assume(post: Poster, x: list[IntVar]) -> None:
    """The search takes them as true. They are kept apart only to find a core."""
    if post.keeps_assumptions:
        post.assumed.extend(x)
    else:
        all_of(post, x, post.always)
