"""The handle through which Python code reads a variable and narrows it while posting."""

from collections.abc import Sequence
from typing import Any

from cython import bint, cast, ccall, cclass, cfunc, final
from cython.cimports.fzn_pyct.engine.domain import remove_range, set_max, set_min
from cython.cimports.fzn_pyct.engine.queries import contains, fixed, value_from
from cython.cimports.fzn_pyct.engine.ranges import run_end
from cython.cimports.fzn_pyct.engine.words import i64


@final
@cclass
class IntVar:
    """An engine variable. A Boolean is one with the domain 0..1."""

    @property
    def min(self) -> int:
        return self.var.min

    @property
    def max(self) -> int:
        return self.var.max

    @property
    def size(self) -> int:
        return self.var.size

    @property
    def fixed(self) -> bool:
        return fixed(self.var)

    @property
    def degree(self) -> int:
        """Before the search: in how many constraints it stands."""
        return self.var.subscriber_count + cast(i64, self.var.weight)

    @property
    def number(self) -> int:
        return self.var.number

    def __contains__(self, value: int) -> bool:
        return self.var.min <= value <= self.var.max and contains(self.var, value)

    def ranges(self) -> list[tuple[int, int]]:
        runs = []
        v: i64 = self.var.min
        while v <= self.var.max:
            end: i64 = run_end(self.var, v)
            runs.append((v, end))
            v = value_from(self.var, end + 1)
        return runs

    def values(self) -> list[int]:
        return [v for low, high in self.ranges() for v in range(low, high + 1)]

    @ccall
    def restrict(self, low: Any, high: Any) -> Any:
        """Keep low..high, which may be any integers."""
        if low > self.var.min:
            self.settle(low <= self.var.max and set_min(self.var, low))
        if high < self.var.max:
            self.settle(high >= self.var.min and set_max(self.var, high))

    def exclude(self, low: int, high: int) -> None:
        if low <= self.var.max and high >= self.var.min:
            self.settle(remove_range(self.var, max(low, self.min), min(high, self.max)))

    def restrict_to_ranges(self, ranges: Sequence[tuple[int, int]]) -> None:
        """Keep the given sorted, disjoint ranges."""
        if not ranges:
            self.settle(False)
            return
        self.restrict(ranges[0][0], ranges[-1][1])
        for i in range(1, len(ranges)):
            self.exclude(ranges[i - 1][1] + 1, ranges[i][0] - 1)

    @cfunc
    def settle(self, survived: bint) -> Any:
        if not survived:
            self.owner.fail()
