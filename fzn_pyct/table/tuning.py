"""The choices that change how fast a table propagates, and never what it prunes."""

from typing import NamedTuple


class Tuning(NamedTuple):
    plain: bool = False  # Compact-Table as published, for every table
    vectors: bool = True  # AVX2, where the processor has it
