"""Compact-Table with its update, its filtering or both on the device.

After Santi, Tardivo, Dovier and Formisano, "GPU Accelerated Compact-Table Propagation". The state
stays on the host, under the trail, so the CPU can take over at any propagation.
"""

from typing import Any

from cython import address, bint, cast, cclass, cfunc, declare, final, gil, inline, nogil, pointer
from cython.cimports.fzn_pyct.propagators.toolkit import (
    ENTAILED, FAILED, FILTERED, LIMIT, Outcome, data_of, drop_notes, fixed, i32, i64, keep_words,
    u64, word_of, write,
)  # fmt: skip
from cython.cimports.fzn_pyct.table.compact import CompactTable
from cython.cimports.fzn_pyct.table.live_rows import retain
from cython.cimports.libc.string import memcpy

VALUE_COST = declare(i64, 8)  # of one support check, in word operations


@final
@cclass
class DeviceTable(CompactTable):
    """The variables match a row. Domain consistent, idempotent."""

    exchange: Any
    listed: pointer[i32]
    live_words: pointer[u64]
    values: pointer[u64]
    first_words: pointer[i64]
    updates: bint
    filters: bint
    least_work = declare(i64, visibility="public")  # in word operations; less stays on the CPU

    def connect(self, mode: str, layout: Any, host: Any, exchange: Any) -> None:
        """`exchange(changed, listed)` sends the packet `host`; False if the device failed."""
        self.exchange = exchange
        self.updates = mode != "f"
        self.filters = mode != "u"
        self.listed = cast(pointer[i32], data_of(host))
        self.live_words = cast(pointer[u64], data_of(host[layout.live_at :]))
        self.values = cast(pointer[u64], data_of(host[layout.values_at :]))
        self.first_words = self.integers(layout.first_words)

    @cfunc
    @nogil
    def enforce(self) -> Outcome:
        if self.least_work and self.work() < self.least_work:
            return CompactTable.enforce(self)
        if self.updates:
            self.begin_run()
            self.live.dead_count = self.live.dead_room
        elif not self.update():
            return FAILED
        changed = self.task.note_count
        count: i64 = 0
        for k in range(changed):
            count = self.list_column(count, self.task.notes[k])
        for j in range(self.arity if self.filters else 0):
            if not fixed(self.scope[j]):
                count = self.list_column(count, j)
        if count == 0:
            return ENTAILED if self.filters else self.filter()
        memcpy(self.live_words, self.live.words, self.stride * 8)
        with gil:
            answered: bint = self.exchange(changed, count)
        if not answered:
            self.least_work = LIMIT
            return CompactTable.enforce(self) if self.updates else self.filter()
        if changed:
            drop_notes(address(self.task))
            retain(address(self.live), self.live_words, 0)
        if self.live.count == 0:
            return FAILED
        return self.apply_filtering(changed, count) if self.filters else self.filter()

    @cfunc
    @inline
    @nogil
    def words_of(self, j: i64) -> pointer[u64]:
        """Column j in the packet, from the word of its least value on."""
        skipped = (self.scope[j].min >> 6) - self.slots[j].first_word
        return self.values + self.first_words[j] // 2 + skipped

    @cfunc
    @nogil
    def list_column(self, count: i64, j: i64) -> i64:
        slot = self.slots + j
        self.listed[2 * count] = j
        self.listed[2 * count + 1] = self.first_words[j]
        words = self.values + self.first_words[j] // 2
        for w in range(slot.first_word, ((slot.column.low + slot.column.span - 1) >> 6) + 1):
            words[w - slot.first_word] = word_of(slot.x, w)
        return count + 1

    @cfunc
    @nogil
    def apply_filtering(self, first: i64, end: i64) -> Outcome:
        write(self.store, address(self.filtered_at), self.live.count)
        open_count: i64 = 0
        for k in range(first, end):
            x = self.scope[self.listed[2 * k]]
            unsupported = self.words_of(self.listed[2 * k])
            for i in range((x.max >> 6) - (x.min >> 6) + 1):
                self.value_mask[i] = ~unsupported[i]
            if not keep_words(x, self.value_mask, x.min >> 6, x.max >> 6):
                return FAILED
            open_count += not fixed(x)
        return FILTERED if open_count > 1 else ENTAILED

    @cfunc
    @nogil
    def work(self) -> i64:
        """About what this propagation would cost on the CPU."""
        total: i64 = 0
        for k in range(self.task.note_count):
            total += min(self.live.count, self.scope[self.task.notes[k]].size * self.live.limit)
        for j in range(self.arity):
            total += VALUE_COST * min(self.scope[j].size - 1, self.live.count)
        return total
