"""The choices that change how fast a table propagates, and never what it prunes."""

from typing import NamedTuple

PORTABLE, AVX2, AVX512 = range(3)  # as in vectors.h


class Tuning(NamedTuple):
    plain: bool = False  # Compact-Table as published, for every table
    vectors: int = AVX512  # or the best that the processor has
