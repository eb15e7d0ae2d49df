"""Indexing an array by a variable. Indices start at 1 and are in range; variables are distinct."""

from typing import Any

from cython import address, bint, cast, cclass, cfunc, declare, final, nogil, pointer
from cython.cimports.fzn_pyct.propagators.toolkit import (
    ENTAILED, FAILED, FILTERED, LIMIT, LINEAR, ON_CHANGE, IntVar, Outcome, Propagator, Var,
    contains, filtered_if, fixed, i64, keep_shifted, keep_word, keep_words, overlap, remove,
    set_bounds, take_note, u64, value_from, word_of,
)  # fmt: skip
from cython.cimports.libc.string import memset

WORDS_UNITED = declare(i64, 16)


@final
@cclass
class ConstantElement(Propagator):
    """result = values[index]. Domain consistent, idempotent."""

    distinct: pointer[i64]  # sorted; the result holds nothing else
    ranks: pointer[i64]  # for each index, the place of its value in `distinct`
    seen_in: pointer[i64]  # for each rank, the last run in which an index gave it
    run: i64

    def __init__(self, engine: Any, index: IntVar, values: list, result: IntVar) -> None:
        self.attach(engine, [index, result], LINEAR, True)
        rank_of = {value: rank for rank, value in enumerate(sorted(set(values)))}
        self.distinct = self.integers(rank_of)
        self.ranks = self.integers([0] + [rank_of[value] for value in values])
        self.seen_in = cast(pointer[i64], self.allocate(len(rank_of), 8))
        self.watch(0, 2, ON_CHANGE)

    @cfunc
    @nogil
    def propagate(self) -> Outcome:
        index = self.scope[0]
        result = self.scope[1]
        self.run += 1
        first = LIMIT
        last: i64 = 0
        supported: i64 = 0
        i = index.min
        while i <= index.max:
            rank = self.ranks[i]
            if self.seen_in[rank] != self.run:
                if contains(result, self.distinct[rank]):
                    self.seen_in[rank] = self.run
                    supported += 1
                    first = min(first, rank)
                    last = max(last, rank)
                elif not remove(index, i):
                    return FAILED
            i = value_from(index, i + 1)
        set_bounds(result, self.distinct[first], self.distinct[last])
        while result.size > supported and first < last:
            first += 1
            if self.seen_in[first] != self.run:
                remove(result, self.distinct[first])
        return ENTAILED if fixed(result) else FILTERED


@final
@cclass
class VariableElement(Propagator):
    """result = array[index]. Idempotent only once the index is fixed.

    Domain consistent, except that a result wider than WORDS_UNITED words keeps only its bounds.
    The scope is the index, the array, then the result.
    """

    union: pointer[u64]

    def __init__(self, engine: Any, index: IntVar, array: list, result: IntVar) -> None:
        self.attach(engine, [index, *array, result], LINEAR, False)
        self.union = cast(pointer[u64], self.allocate(WORDS_UNITED, 8))
        self.watch_noting(0, self.arity, ON_CHANGE)

    @cfunc
    @nogil
    def propagate(self) -> Outcome:
        index = self.scope[0]
        result = self.scope[self.arity - 1]
        relevant: bint = False
        while self.task.note_count:
            i = take_note(address(self.task))
            relevant |= i == 0 or i == self.arity - 1 or contains(index, i)
        if not relevant:
            return FILTERED
        if not fixed(index):
            return filtered_if(self.filter_choice(index, result))
        chosen = self.scope[index.min]
        if not (keep_shifted(result, chosen, 0) and keep_shifted(chosen, result, 0)):
            return FAILED
        return ENTAILED if fixed(result) else FILTERED

    @cfunc
    @nogil
    def filter_choice(self, index: Var, result: Var) -> bint:
        first = result.min >> 6
        last = result.max >> 6
        narrow: bint = last - first < WORDS_UNITED
        if narrow:
            memset(self.union, 0, (last - first + 1) * 8)
        within_word: u64 = word_of(result, first) if first == last else 0
        low = LIMIT
        high = -LIMIT
        i = index.min
        while i <= index.max:
            x = self.scope[i]
            if within_word:
                common: u64 = word_of(x, first) & within_word
                self.union[0] |= common
                if common == 0 and not remove(index, i):
                    return False
            elif not overlap(x, result, 0):
                if not remove(index, i):
                    return False
            elif narrow:
                for w in range(max(first, x.min >> 6), min(last, x.max >> 6) + 1):
                    self.union[w - first] |= word_of(x, w)
            else:
                low = min(low, x.min)
                high = max(high, x.max)
            i = value_from(index, i + 1)
        if within_word:
            return keep_word(result, first, self.union[0])
        return (
            keep_words(result, self.union, first, last) if narrow else set_bounds(result, low, high)
        )
