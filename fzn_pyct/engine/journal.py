"""Keeping the journal."""

from cython import address, cfunc, declare, nogil, pointer, sizeof, void
from cython.cimports.fzn_pyct.engine.journal import events_of
from cython.cimports.fzn_pyct.engine.memory import make_room
from cython.cimports.fzn_pyct.engine.queue import enqueue_first
from cython.cimports.fzn_pyct.engine.state import (
    ASSIGNED, CUT, IDLE, LOWERED, MASKED, RAISED, Claim, Event, Store, Var,
)  # fmt: skip
from cython.cimports.fzn_pyct.engine.words import LIMIT, i32, i64, lowest_bit, popcount

MOST_EVENTS = declare(i64, 2**31 - 1)


@cfunc
@nogil
def record(x: Var, claim: Claim, low: i64, high: i64) -> void:
    store = x.store
    if store.events.count == MOST_EVENTS:
        store.abandoned = True
    if store.abandoned or not make_room(store, address(store.events), sizeof(Event)):
        return
    # At the ends of a domain, and so always for a Boolean, a claim is put as a bound.
    if claim == MASKED and popcount(high) == 1:
        claim = CUT
        low = high = low * 64 + lowest_bit(high)
    if claim == ASSIGNED and low == x.root_max:
        claim, low, high = RAISED, -LIMIT, low - 1
    elif claim == ASSIGNED and low == x.root_min:
        claim, low, high = LOWERED, low + 1, LIMIT
    elif claim == CUT and low <= x.root_min:
        claim, low = RAISED, -LIMIT
    elif claim == CUT and high >= x.root_max:
        claim, high = LOWERED, LIMIT
    level: i32 = store.levels.count
    events_of(store)[store.events.count] = Event(
        x, store.cause, store.hint, x.min, x.max, low, high, claim, level, x.latest, 0
    )
    x.latest = store.events.count
    store.events.count += 1
    if store.listener.state == IDLE:
        enqueue_first(store, store.listener)


@cfunc
@nogil
def clear_journal(store: pointer[Store]) -> void:
    """At the root, where what has happened needs no reason."""
    for e in range(1, store.events.count):
        x = events_of(store)[e].x
        x.latest = 0
        x.root_min = x.min
        x.root_max = x.max
    store.events.count = 1
