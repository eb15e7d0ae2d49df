"""Tables of small domains, once few rows are left.

The live rows of a large table end up one to a word, and a bitset then costs a cache miss for each.
So they are copied side by side as signatures, a bit for each column and value. One pass over those
both drops the dead rows and gives all the domains, however many variables changed.
"""

from typing import Any

from cython import (
    NULL, address, bint, cast, cclass, cfunc, declare, final, inline, nogil, pointer, sizeof,
    struct, void,
)  # fmt: skip
from cython.cimports.fzn_pyct.engine.words import sift_rows
from cython.cimports.fzn_pyct.propagators.toolkit import (
    CONSTANT, ENTAILED, FAILED, FILTERED, HEAVY, LINEAR, Outcome, Var, bits_to, drop_notes, i32,
    i64, save, u64, write,
)  # fmt: skip
from cython.cimports.fzn_pyct.table.compact import CompactTable
from cython.cimports.fzn_pyct.table.relation import Relation
from cython.cimports.fzn_pyct.table.windows import keep_window, read_window
from cython.cimports.fzn_pyct.table.workspace import Workspace
from cython.cimports.libc.string import memcmp, memset

from fzn_pyct.table.workspace import LONGEST_FRAME

ROWS_PER_WORD = declare(i64, 16)  # signature words that cost as much as one word of the bitset
ALWAYS_SIFTED_WORDS = declare(i64, 512)
MOST_CONSTANT_ROWS = declare(i64, 8)  # for each priority of the queue
MOST_LINEAR_ROWS = declare(i64, 48)

Field = struct(x=Var, low=i64, word=i64, shift=i64, mask=u64, codes=u64)


@final
@cclass
class SiftingTable(CompactTable):
    """The variables match a row. Domain consistent, idempotent. The relation has signatures."""

    fields: pointer[Field]
    width: i64
    most_rows: i64
    frame: pointer[u64]  # holds every live row, and perhaps some dead ones; NULL: use the bitset
    frame_rows: i64

    def __init__(
        self, engine: Any, variables: list, relation: Relation, guard: Any, workspace: Workspace
    ) -> None:
        self.attach_rows(engine, variables, relation, guard, workspace, True)
        self.width = relation.signature_width
        self.fields = cast(pointer[Field], self.allocate(self.arity, sizeof(Field)))
        bit: i64 = 0
        for j in range(self.arity):
            column = relation.columns + j
            mask = bits_to(column.span - 1)
            self.fields[j] = Field(self.scope[j], column.low, bit >> 6, bit & 63, mask, 0)
            bit += column.span
        self.most_rows = min(LONGEST_FRAME // self.width, relation.row_count)
        if relation.row_count * self.width <= ALWAYS_SIFTED_WORDS:
            self.frame = relation.signatures
            self.frame_rows = relation.row_count

    @cfunc
    @nogil
    def enforce(self) -> Outcome:
        if self.frame != NULL:
            drop_notes(address(self.task))
            return self.sift()
        if not self.update():
            return FAILED
        count = self.live.count
        dense: bint = count * self.width > ROWS_PER_WORD * self.live.limit
        if dense or count > self.most_rows or not self.has_room(count):
            return self.filter()
        rows = self.live_rows()
        width = self.width
        for k in range(width):
            for i in range(count):
                self.workspace.free[i * width + k] = self.relation.signatures[rows[i] * width + k]
        self.push_frame(count)
        return self.sift()

    @cfunc
    @inline
    @nogil
    def has_room(self, rows: i64) -> bint:
        return self.workspace.free + rows * self.width <= self.workspace.end_of_frames

    @cfunc
    @inline
    @nogil
    def push_frame(self, rows: i64) -> void:
        write(self.store, address(self.frame), cast(i64, self.workspace.free))
        write(self.store, address(self.frame_rows), rows)
        write(
            self.store,
            address(self.workspace.free),
            cast(i64, self.workspace.free + rows * self.width),
        )
        # The tables with the fewest rows cost least and are likeliest to fail, so they go first.
        priority: i32 = LINEAR if rows <= MOST_LINEAR_ROWS else HEAVY
        if rows <= MOST_CONSTANT_ROWS:
            priority = CONSTANT
        if priority != self.task.priority:
            save(self.store, address(self.task.priority))
            self.task.priority = priority

    @cfunc
    @nogil
    def sift_narrow(self) -> Outcome:
        """As `sift`, for signatures of one word, which stay in registers."""
        allowed: u64 = 0
        seen: u64 = 0
        for j in range(self.arity):
            field = self.fields + j
            field.codes = read_window(field.x, field.low)
            allowed |= field.codes << field.shift
        kept = self.workspace.free
        rows = sift_rows(
            self.avx2, self.frame, self.frame_rows, 1, address(allowed), kept, address(seen)
        )
        if rows == 0:
            return FAILED
        if 4 * rows <= 3 * self.frame_rows and self.has_room(rows):
            self.push_frame(rows)
        for j in range(self.arity if allowed != seen else 0):
            field = self.fields + j
            if (allowed ^ seen) >> field.shift & field.mask:
                keep_window(field.x, field.low, seen >> field.shift & field.mask)
        return FILTERED if rows > 1 else ENTAILED

    @cfunc
    @nogil
    def sift(self) -> Outcome:
        if self.width == 1:
            return self.sift_narrow()
        allowed = declare(u64[9])  # WIDEST_SIGNATURE, and a word for a field to spill into
        seen = declare(u64[9])
        memset(allowed, 0, sizeof(allowed))
        memset(seen, 0, sizeof(seen))
        for j in range(self.arity):
            field = self.fields + j
            field.codes = read_window(field.x, field.low)
            allowed[field.word] |= field.codes << field.shift
            allowed[field.word + 1] |= field.codes >> 1 >> (63 - field.shift)
        rows = sift_rows(
            self.avx2, self.frame, self.frame_rows, self.width, allowed, self.workspace.free, seen
        )
        if rows == 0:
            return FAILED
        if 4 * rows <= 3 * self.frame_rows and self.has_room(rows):
            self.push_frame(rows)
        if memcmp(allowed, seen, self.width * 8) != 0:
            for j in range(self.arity):
                field = self.fields + j
                codes: u64 = seen[field.word] >> field.shift
                codes = (codes | seen[field.word + 1] << 1 << (63 - field.shift)) & field.mask
                if codes != field.codes:
                    keep_window(field.x, field.low, codes)
        return FILTERED if rows > 1 else ENTAILED
