"""Tables of two small domains, as bit matrices (Lecoutre and Vion, "Enforcing arc consistency
using bitwise operations", 2008)."""

from typing import Any

import numpy as np
from cython import bint, cast, cclass, cfunc, double, final, nogil, pointer, void
from cython.cimports.fzn_pyct.engine.words import unite_lines
from cython.cimports.fzn_pyct.propagators.toolkit import (
    CONSTANT, FAILED, FILTERED, ON_CHANGE, IntVar, Outcome, Propagator, Reason, Var, all_gone,
    bit_of, bits_between, data_of, first_max, first_min, gone, i64, lowest_bit, u64, use_bits,
)  # fmt: skip
from cython.cimports.fzn_pyct.table.relation import Relation
from cython.cimports.fzn_pyct.table.windows import keep_window, read_window, window_at
from cython.cimports.fzn_pyct.table.workspace import Workspace
from cython.cimports.libc.string import memset


def support_masks(relation: Relation, source: i64) -> Any:
    """For each code of one column, the codes of the other that go with it, as a word."""
    masks = np.zeros(relation.columns[source].span, np.uint64)
    words = cast(pointer[u64], data_of(masks))
    for row in range(relation.row_count):
        words[relation.cells[2 * row + source]] |= bit_of(relation.cells[2 * row + 1 - source])
    return masks


@final
@cclass
class BinaryTables(Propagator):
    """From one variable to all its neighbours in binary tables, revised side by side in vectors.

    With the like for each neighbour, domain consistent. Idempotent.
    """

    source: Var
    low: i64
    stride: i64
    matrix: pointer[u64]  # for each value of the source, a mask for each neighbour
    supported: pointer[u64]
    lows: pointer[i64]
    avx2: bint
    emptied: i64

    def __init__(self, engine: Any, source: IntVar, arcs: list, workspace: Workspace) -> None:
        """An arc is a neighbour, its low, the source's low, and their `support_masks`."""
        self.attach(engine, [arc[0] for arc in arcs] + [source], CONSTANT, True)
        self.source = source.var
        self.low = self.source.min
        self.terse = True
        self.avx2 = workspace.avx2
        self.stride = (len(arcs) + 3) & ~3
        self.lows = self.integers([arc[1] for arc in arcs])
        self.supported = cast(pointer[u64], self.allocate(self.stride, 8))
        span = self.source.max - self.low + 1
        self.matrix = cast(pointer[u64], self.allocate(span * self.stride, 8))
        for k in range(self.arity - 1):
            skipped: i64 = self.low - arcs[k][2]
            masks = cast(pointer[u64], data_of(arcs[k][3])) + skipped
            for code in range(span):
                self.matrix[code * self.stride + k] = masks[code]
        for k in range(self.arity):
            if not use_bits(self.scope[k]):
                raise MemoryError
        self.watch(self.arity - 1, self.arity, ON_CHANGE)

    @cfunc
    @nogil
    def propagate(self) -> Outcome:
        memset(self.supported, 0, self.stride * 8)
        codes = read_window(self.source, self.low)
        unite_lines(self.avx2, self.supported, self.matrix, self.stride, codes)
        for k in range(self.arity - 1):
            y = self.scope[k]
            unsupported: u64 = read_window(y, self.lows[k]) & ~self.supported[k]
            if unsupported:
                self.store.hint = k
                if not keep_window(y, self.lows[k], self.supported[k]):
                    self.emptied = k
                    return FAILED
        return FILTERED

    @cfunc
    @nogil
    def explain(self, why: pointer[Reason]) -> bint:
        """In each pair with the hinted neighbour, one of the two values is gone."""
        source = self.source
        y = self.scope[why.hint]
        low = self.lows[why.hint]
        masks = self.matrix + why.hint
        values = window_at(source, why.time, self.low)
        supported: u64 = 0
        rest = values
        while rest:
            supported |= masks[lowest_bit(rest) * self.stride]
            rest &= rest - 1
        wanted = window_at(y, 1, low) & bits_between(
            0, first_min(why, y) - low, first_max(why, y) - low
        )
        rest = wanted & supported
        while rest:
            gone(why, low + lowest_bit(rest))
            rest &= rest - 1
        all_gone(why, y)
        rest = window_at(source, 1, self.low) & ~values
        while rest:
            if masks[lowest_bit(rest) * self.stride] & wanted & ~supported:
                gone(why, self.low + lowest_bit(rest))
            rest &= rest - 1
        all_gone(why, source)
        return True

    @cfunc
    @nogil
    def blame(self, amount: double) -> void:
        self.source.weight += amount
        self.scope[self.emptied].weight += amount
