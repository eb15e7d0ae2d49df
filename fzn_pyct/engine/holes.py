"""The holes of a wide domain, as a trailed treap (Seidel and Aragon, 1996).

Memory follows the number of holes, and every operation takes logarithmic time.
"""

from cython import NULL, address, bint, cast, cfunc, inline, nogil, pointer, sizeof, void
from cython.cimports.fzn_pyct.engine.memory import reserve, write
from cython.cimports.fzn_pyct.engine.state import Hole, Store, Var
from cython.cimports.fzn_pyct.engine.words import i64, scramble


@cfunc
@nogil
def hole_from(x: Var, v: i64) -> pointer[Hole]:
    """The hole that holds `v`, else the next one, else NULL."""
    found: pointer[Hole] = NULL
    node = x.holes
    while node != NULL:
        if node.high < v:
            node = node.right
        else:
            found = node
            node = node.left
    return found


@cfunc
@nogil
def missing_below(x: Var, v: i64) -> i64:
    total: i64 = 0
    node = x.holes
    while node != NULL:
        if node.low < v:
            total += missing_in(node.left) + (min(node.high + 1, v) - node.low)
            node = node.right
        else:
            node = node.left
    return total


@cfunc
@nogil
def add_hole(x: Var, low: i64, high: i64) -> bint:
    """Take out low..high, joined with the holes it touches. False if memory ran out."""
    store = x.store
    node = store.spare_hole
    if node.spare == NULL:
        node.spare = cast(pointer[Hole], reserve(store, sizeof(Hole)))
        if node.spare == NULL:
            return False
    link(store, address(store.spare_hole), node.spare)
    touching = hole_from(x, low - 1)
    node.low = min(low, touching.low) if touching != NULL else low
    touching = hole_from(x, high + 1)
    node.high = touching.high if touching != NULL and touching.low <= high + 1 else high
    node.left = node.right = NULL
    node.missing = node.high - node.low + 1

    before: pointer[Hole] = NULL
    covered: pointer[Hole] = NULL
    after: pointer[Hole] = NULL
    split(store, x.holes, node.low, address(before), address(after))
    split(store, after, node.high + 1, address(covered), address(after))
    link(store, address(x.holes), join(store, join(store, before, node), after))
    return True


@cfunc
@inline
@nogil
def missing_in(node: pointer[Hole]) -> i64:
    return node.missing if node != NULL else 0


@cfunc
@inline
@nogil
def link(store: pointer[Store], cell: pointer[pointer[Hole]], node: pointer[Hole]) -> void:
    write(store, cell, cast(i64, node))


@cfunc
@nogil
def adopt(
    store: pointer[Store], node: pointer[Hole], left: pointer[Hole], right: pointer[Hole]
) -> pointer[Hole]:
    link(store, address(node.left), left)
    link(store, address(node.right), right)
    own = node.high - node.low + 1
    write(store, address(node.missing), missing_in(left) + own + missing_in(right))
    return node


@cfunc
@nogil
def split(
    store: pointer[Store],
    node: pointer[Hole],
    v: i64,
    below: pointer[pointer[Hole]],
    rest: pointer[pointer[Hole]],
) -> void:
    inner: pointer[Hole] = NULL
    if node == NULL:
        below[0] = rest[0] = NULL
    elif node.low < v:
        split(store, node.right, v, address(inner), rest)
        below[0] = adopt(store, node, node.left, inner)
    else:
        split(store, node.left, v, below, address(inner))
        rest[0] = adopt(store, node, inner, node.right)


@cfunc
@nogil
def join(store: pointer[Store], left: pointer[Hole], right: pointer[Hole]) -> pointer[Hole]:
    if left == NULL or right == NULL:
        return right if left == NULL else left
    if scramble(left.low) > scramble(right.low):
        return adopt(store, left, left.left, join(store, left.right, right))
    return adopt(store, right, join(store, left, right.left), right.right)
