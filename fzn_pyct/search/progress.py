"""Running a search for a while, and measuring the while without a clock."""

from typing import Any, Protocol

from fzn_pyct.search.backjumping import Backjumping
from fzn_pyct.limits import LARGEST_VALUE
from fzn_pyct.search.depth_first import Ending


class Observer(Protocol):
    incumbent: tuple[int, Any] | None  # the best cost, and its value for each variable number

    def report(self, search: Backjumping) -> None:
        """The search stands at a solution."""


def advance(search: Backjumping, observer: Observer, failures: int | None = None) -> Ending:
    """Report solutions until the search ends, or has failed so many more times."""
    end = None if failures is None else search.failures + min(failures, LARGEST_VALUE // 2)
    while True:
        ending = search.run(-1 if end is None else max(end - search.failures, 0))
        if ending is not Ending.SOLUTION:
            return ending
        observer.report(search)
        # A better solution counts as a failure, or a crawl of small steps would never pause.
        # Without an objective there is no more pausing: this tree holds the rest, each once.
        end = None if end is None or search.cost() is None else end - 1


def effort_of(search: Backjumping) -> int:
    """In steps of propagation and learning. Unlike time, it is fixed by the seed."""
    return int(search.effort + 20 * search.nodes)
