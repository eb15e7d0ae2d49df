from fzn_pyct.engine.state cimport Hole, Var
from fzn_pyct.engine.words cimport i64

cdef Hole* hole_from(Var x, i64 v) noexcept nogil
cdef i64 missing_below(Var x, i64 v) noexcept nogil
cdef bint add_hole(Var x, i64 low, i64 high) noexcept nogil
