# A decision is one side of a binary branch. Operator ^ 1 is the other side.

from fzn_pyct.engine.domain cimport assign, remove, set_max, set_min
from fzn_pyct.engine.queries cimport contains, fixed
from fzn_pyct.engine.state cimport Var
from fzn_pyct.engine.words cimport i64

cdef enum:
    EQUALS = 0
    DIFFERS = 1
    AT_MOST = 2
    ABOVE = 3

cdef struct Decision:  # also one row of the int64 arrays in which paths travel
    i64 number  # of the variable
    i64 operator
    i64 value
    i64 open  # the other side is still to be searched


cdef inline bint impose(Var x, i64 operator, i64 value) noexcept nogil:
    if operator == EQUALS:
        return assign(x, value)
    if operator == DIFFERS:
        return remove(x, value)
    return set_max(x, value) if operator == AT_MOST else set_min(x, value + 1)


cdef inline bint holds(Var x, i64 operator, i64 value) noexcept nogil:
    if operator == EQUALS:
        return fixed(x) and x.min == value
    if operator == DIFFERS:
        return not contains(x, value)
    return x.max <= value if operator == AT_MOST else x.min > value
