"""Keeping the journal."""

from cython import NULL, address, bint, cfunc, declare, inline, nogil, pointer, sizeof, void
from cython.cimports.fzn_pyct.engine.journal import events_of
from cython.cimports.fzn_pyct.engine.memory import make_room
from cython.cimports.fzn_pyct.engine.queue import enqueue_first
from cython.cimports.fzn_pyct.engine.state import (
    ASSIGNED, CUT, IDLE, LOWERED, MASKED, QUEUED, RAISED, Claim, Event, Store, Var,
)  # fmt: skip
from cython.cimports.fzn_pyct.engine.words import LIMIT, bit_of, i32, i64, lowest_bit, popcount, u64

MOST_EVENTS = declare(i64, 2**31 - 1)


@cfunc
@nogil
def record(x: Var, claim: Claim, low: i64, high: i64) -> void:
    store = x.store
    if store.events.count == MOST_EVENTS:
        store.abandoned = True
    if store.abandoned or not make_room(store, address(store.events), sizeof(Event)):
        return
    if claim == MASKED and joins_latest(x, low, high):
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
@inline
@nogil
def joins_latest(x: Var, word: i64, lost: u64) -> bint:
    """Values that one run takes out of one word are one event, also if they go one by one."""
    store = x.store
    event = events_of(store) + x.latest
    if x.latest != store.events.count - 1 or store.listener.state != QUEUED:
        return False
    if event.cause != store.cause or event.hint != store.hint or store.cause == NULL:
        return False
    if event.claim == CUT and event.low == event.high and event.low >> 6 == word:
        event.claim, event.low, event.high = MASKED, word, bit_of(event.low)
    if event.claim != MASKED or event.low != word:
        return False
    event.high |= lost
    return True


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
