from fzn_pyct.engine.decision cimport Decision
from fzn_pyct.engine.state cimport Var
from fzn_pyct.engine.words cimport i64, u64

cpdef enum Selection:
    INPUT_ORDER
    FIRST_FAIL
    ANTI_FIRST_FAIL
    SMALLEST
    LARGEST
    OCCURRENCE
    MOST_CONSTRAINED
    MAX_REGRET
    DOM_W_DEG
    IMPACT
    LAST_CONFLICT  # DOM_W_DEG, but first the variable whose decision failed last
    HINTED  # the first that can still take its hint

cpdef enum Choice:
    INDOMAIN_MIN
    INDOMAIN_MAX
    INDOMAIN_MIDDLE
    INDOMAIN_MEDIAN
    INDOMAIN_RANDOM
    INDOMAIN_SPLIT
    INDOMAIN_SPLIT_RANDOM
    INDOMAIN_REVERSE_SPLIT
    INDOMAIN_INTERVAL
    OUTDOMAIN_MIN
    OUTDOMAIN_MAX
    OUTDOMAIN_MEDIAN
    OUTDOMAIN_RANDOM
    LOW  # the least value, halving a wide domain, and from zero outwards in an unbounded one
    HINT


cdef struct Stage:  # a Phase, compiled
    Var* variables
    i64* keys
    i64* groups
    i64 count
    i64 group_count
    i64 start  # trailed: all before it are fixed
    i64 selection
    i64 choice

cdef void choose_value(Var x, i64 choice, u64* seed, Decision* decision) noexcept nogil
