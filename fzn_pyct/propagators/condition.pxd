from fzn_pyct.engine.propagator cimport Propagator
from fzn_pyct.engine.state cimport Var
from fzn_pyct.engine.words cimport i32, i64

cdef enum:  # what truth() returns
    IMPOSSIBLE = 0
    CERTAIN = 1
    UNDECIDED = 2

cdef class Condition(Propagator):
    cdef Var control
    cdef i32 holds_on
    cdef char forward
    cdef char backward

    cdef attach_guarded(self, engine, list variables, guard, i32 priority, bint idempotent)
    cdef i32 propagate(self) noexcept nogil
    cdef void blame(self, double amount) noexcept nogil
    cdef i32 enforce(self) noexcept nogil
    cdef i32 refute(self) noexcept nogil
    cdef i32 truth(self) noexcept nogil
