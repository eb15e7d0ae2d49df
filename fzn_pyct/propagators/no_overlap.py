"""Boxes that do not overlap, in any number of dimensions, by constructive disjunction."""

from typing import Any

from cython import NULL, address, bint, cclass, cfunc, exceptval, final, inline, nogil, pointer
from cython.cimports.fzn_pyct.engine.domain import set_max, set_min
from cython.cimports.fzn_pyct.engine.propagator import Propagator
from cython.cimports.fzn_pyct.engine.queue import take_note
from cython.cimports.fzn_pyct.engine.state import FAILED, FILTERED, HEAVY, ON_BOUNDS, Var
from cython.cimports.fzn_pyct.engine.words import i32, i64


@final
@cclass
class NoOverlap(Propagator):
    """Of each two boxes, one ends where the other starts or before, in some dimension.

    When a single such way is left it is enforced on bounds. Not idempotent. In scope, each box
    has a position and a size for each dimension.
    """

    stride: i64
    count: i64

    def __init__(self, engine: Any, boxes: list) -> None:
        self.attach(engine, [x for box in boxes for x in box], HEAVY, False)
        self.count = len(boxes)
        self.stride = len(boxes[0])
        self.watch_noting(0, self.arity, ON_BOUNDS)

    @cfunc
    @nogil
    @exceptval(check=False)
    def propagate(self) -> i32:
        # Not until the notes run out: two boxes can push each other a step at a time.
        for _ in range(self.count):
            if self.task.note_count == 0:
                return FILTERED
            box = take_note(address(self.task)) // self.stride
            for other in range(self.count):
                if other != box and not self.separate(box, other):
                    return FAILED
        self.store.changes += self.task.note_count  # asks for another run
        return FILTERED

    @cfunc
    @inline
    @nogil
    @exceptval(check=False)
    def separate(self, one: i64, other: i64) -> bint:
        before: pointer[Var] = NULL
        after: Var = NULL
        for way in range(self.stride):
            first = self.scope + (other if way & 1 else one) * self.stride + (way & ~1)
            second = self.scope[(one if way & 1 else other) * self.stride + (way & ~1)]
            if first[0].min + first[1].min <= second.max:
                if before != NULL:
                    return True
                before = first
                after = second
        return (
            before != NULL
            and set_min(after, before[0].min + before[1].min)
            and set_max(before[0], after.max - before[1].min)
            and set_max(before[1], after.max - before[0].min)
        )
