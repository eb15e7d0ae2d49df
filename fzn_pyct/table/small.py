"""Compact-Table for a few vectors of rows and domains of one word: no index and no residues."""

from typing import Any

from cython import (
    address,
    bint,
    cast,
    cclass,
    cfunc,
    declare,
    exceptval,
    final,
    inline,
    nogil,
    pointer,
    sizeof,
    struct,
)
from cython.cimports.fzn_pyct.engine.domain import use_bits
from cython.cimports.fzn_pyct.engine.memory import trail_with_room, write
from cython.cimports.fzn_pyct.engine.propagator import Propagator
from cython.cimports.fzn_pyct.engine.queries import fixed
from cython.cimports.fzn_pyct.engine.state import ENTAILED, FAILED, FILTERED, LINEAR, ON_CHANGE, Var
from cython.cimports.fzn_pyct.engine.words import (
    ALL,
    bits_between,
    bits_to,
    has_avx2,
    i32,
    i64,
    meeting_lines,
    popcount,
    u64,
    unite_lines,
)
from cython.cimports.fzn_pyct.table.relation import Relation
from cython.cimports.fzn_pyct.table.windows import keep_window, read_window
from cython.cimports.libc.string import memset

MOST_SMALL_ROWS = 1024

SmallSlot = struct(x=Var, low=i64, supports=pointer[u64], seen=u64)


@final
@cclass
class SmallTable(Propagator):
    """The distinct variables match a row. Domain consistent, idempotent."""

    relation: Relation
    slots: pointer[SmallSlot]
    live: pointer[u64]
    words: i64
    stride: i64
    avx2: bint
    started: bint

    def __init__(self, engine: Any, variables: list, relation: Relation, tuning: Any) -> None:
        self.attach(engine, variables, LINEAR, True)
        self.relation = relation
        self.words = relation.words
        self.stride = relation.stride
        self.avx2 = tuning.vectors and has_avx2()
        self.live = cast(pointer[u64], self.allocate(self.stride, 8))
        for w in range(self.words):
            self.live[w] = bits_between(w, 0, relation.row_count - 1)
        self.slots = cast(pointer[SmallSlot], self.allocate(self.arity, sizeof(SmallSlot)))
        for j in range(self.arity):
            column = relation.columns + j
            self.slots[j] = SmallSlot(
                x=self.scope[j],
                low=column.low,
                supports=column.supports,
                seen=bits_to(column.span - 1),
            )
            if not use_bits(self.scope[j]):
                raise MemoryError
        self.watch(0, self.arity, ON_CHANGE)

    @cfunc
    @nogil
    @exceptval(check=False)
    def propagate(self) -> i32:
        mask = declare(u64[16])
        live = self.live
        narrowed: i64 = 0
        skipped: i64 = -1
        for j in range(self.arity):
            slot = self.slots + j
            codes = read_window(slot.x, slot.low)
            if codes == slot.seen:
                continue
            lost: u64 = slot.seen ^ codes
            by_loss: bint = popcount(lost) < slot.x.size
            write(self.store, address(slot.seen), codes)
            memset(mask, 0, sizeof(mask))
            unite_lines(self.avx2, mask, slot.supports, self.stride, lost if by_loss else codes)
            if not self.retain(mask, ALL if by_loss else 0):
                return FAILED
            narrowed += 1
            skipped = j if narrowed == 1 and self.started else -1
        self.started = True
        open_count: i64 = 0
        for j in range(self.arity):
            slot = self.slots + j
            if j != skipped and not fixed(slot.x):
                codes = meeting_lines(self.avx2, live, slot.supports, self.stride, slot.seen)
                if codes != slot.seen:
                    write(self.store, address(slot.seen), codes)
                    keep_window(slot.x, slot.low, codes)
            open_count += not fixed(slot.x)
        return FILTERED if open_count > 1 else ENTAILED

    @cfunc
    @inline
    @nogil
    @exceptval(check=False)
    def retain(self, mask: pointer[u64], flip: u64) -> bint:
        entry = trail_with_room(self.store, self.words)
        left: u64 = 0
        for w in range(self.words):
            entry[w].cell = cast(pointer[i64], self.live + w)
            entry[w].value = self.live[w]
            self.live[w] &= mask[w] ^ flip
            left |= self.live[w]
        self.store.cells.count += self.words
        return left != 0
