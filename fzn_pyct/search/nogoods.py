"""What a search had refuted when it restarted, so that it never goes there again.

Lecoutre, Sais, Tabary and Vidal, "Recording and minimizing nogoods from restarts", 2007.
"""

from typing import Any

from cython import (
    address, bint, cast, cclass, cfunc, final, inline, nogil, p_char, pointer, sizeof, struct, void,
)  # fmt: skip
from cython.cimports.fzn_pyct.engine.engine import Engine
from cython.cimports.fzn_pyct.propagators.toolkit import (
    IDLE, LINEAR, ON_CHANGE, Decision, Outcome, Pile, Propagator, Reason, Var, add_note, data_of,
    enqueue, filtered_if, holds, i32, i64, impose, make_room, take_note,
)  # fmt: skip
from cython.cimports.libc.stdlib import free

# The first `length` premises and `refuted` do not all hold. Two of them that do not hold yet are
# watched; next[side] links the watches of one variable, as 2 * nogood + side + 1.
Nogood = struct(
    premises=pointer[Decision], length=i64, refuted=Decision, watched=i64[2], next=i64[2]
)


@final
@cclass
class Nogoods(Propagator):
    """Unit propagation on each nogood. Not idempotent. Tags are variable numbers."""

    nogoods: Pile
    first_watch: pointer[i64]
    subscribed: p_char
    variables: pointer[Var]

    def __init__(self, engine: Engine) -> None:
        self.attach(engine, [], LINEAR, False)
        count = engine.store.variables.count
        self.variables = cast(pointer[Var], engine.store.variables.items)
        self.task.notes = cast(pointer[i32], self.allocate(count, 4))
        self.task.noted = cast(p_char, self.allocate(count, 1))
        self.first_watch = cast(pointer[i64], self.allocate(count, 8))
        self.subscribed = cast(p_char, self.allocate(count, 1))

    def __dealloc__(self) -> None:
        free(self.nogoods.items)

    def record(self, path: Any) -> bool:
        """At the root: learn from a paused path. False if that leaves no solution."""
        count: i64 = len(path)
        decisions = cast(pointer[Decision], data_of(path))
        while count and decisions[count - 1].open:
            count -= 1
        premises = cast(pointer[Decision], self.allocate(count, sizeof(Decision)))
        length: i64 = 0
        for i in range(count):
            decision = decisions[i]
            x = self.variables[decision.number]
            if not self.subscribed[x.number]:
                self.subscribed[x.number] = True
                self.subscribe(x, ON_CHANGE, x.number)
            if decision.open:
                premises[length] = decision
                length += 1
            elif length:
                decision.operator ^= 1
                self.add(premises, length, decision)
            elif not impose(x, decision.operator, decision.value):
                return False
        if self.task.state == IDLE:
            enqueue(self.store, address(self.task))
        return True

    @cfunc
    def add(self, premises: pointer[Decision], length: i64, refuted: Decision) -> Any:
        if not make_room(self.store, address(self.nogoods), sizeof(Nogood)):
            raise MemoryError
        nogood = cast(pointer[Nogood], self.nogoods.items) + self.nogoods.count
        nogood.premises = premises
        nogood.length = length
        nogood.refuted = refuted
        for side in range(2):
            nogood.watched[side] = length - side
            self.link(2 * self.nogoods.count + side)
            add_note(address(self.task), part(nogood, length - side).number)
        self.nogoods.count += 1

    @cfunc
    @inline
    @nogil
    def link(self, watch: i64) -> void:
        nogood = cast(pointer[Nogood], self.nogoods.items) + (watch >> 1)
        number = part(nogood, nogood.watched[watch & 1]).number
        nogood.next[watch & 1] = self.first_watch[number]
        self.first_watch[number] = watch + 1

    @cfunc
    @inline
    @nogil
    def is_true(self, decision: pointer[Decision], flip: i64) -> bint:
        return holds(self.variables[decision.number], decision.operator ^ flip, decision.value)

    @cfunc
    @nogil
    def propagate(self) -> Outcome:
        alive: bint = True
        while alive and self.task.note_count:
            number = take_note(address(self.task))
            watch = self.first_watch[number] - 1
            self.first_watch[number] = 0
            while watch >= 0:
                nogood = cast(pointer[Nogood], self.nogoods.items) + (watch >> 1)
                following = nogood.next[watch & 1] - 1
                alive = alive and self.revise(nogood, watch & 1)
                self.link(watch)
                watch = following
        return filtered_if(alive)

    @cfunc
    @inline
    @nogil
    def revise(self, nogood: pointer[Nogood], side: i64) -> bint:
        other = part(nogood, nogood.watched[1 - side])
        if not self.is_true(part(nogood, nogood.watched[side]), 0) or self.is_true(other, 1):
            return True
        for i in range(nogood.length, -1, -1):
            if i != nogood.watched[1 - side] and not self.is_true(part(nogood, i), 0):
                nogood.watched[side] = i
                return True
        return impose(self.variables[other.number], other.operator ^ 1, other.value)

    @cfunc
    @nogil
    def stand_down(self, clauses: pointer[Reason]) -> bint:
        return True

    def resume(self) -> None:
        for number in range(self.store.variables.count):
            if self.subscribed[number]:
                add_note(address(self.task), number)


@cfunc
@inline
@nogil
def part(nogood: pointer[Nogood], i: i64) -> pointer[Decision]:
    return nogood.premises + i if i < nogood.length else address(nogood.refuted)
