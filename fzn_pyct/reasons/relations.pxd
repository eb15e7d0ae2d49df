from fzn_pyct.engine.journal cimport Reason
from fzn_pyct.engine.state cimport Var
from fzn_pyct.engine.words cimport i64, i128

cdef struct Term:
    i64 factor
    Var x

cdef bint is_above(Reason* why, Var x, Var y, i64 offset) noexcept nogil
cdef bint are_apart(Reason* why, Var x, Var y, i64 offset) noexcept nogil
cdef bint exceeds(Reason* why, Term* terms, i64 count, i64 sign, i128 constant) noexcept nogil
cdef bint misses(Reason* why, Term* terms, i64 count, i128 constant) noexcept nogil
