from fzn_pyct.engine.journal cimport Reason
from fzn_pyct.engine.propagator cimport Propagator
from fzn_pyct.engine.state cimport Outcome
from fzn_pyct.engine.words cimport i32, i64

cdef enum Truth:  # of a relation, under the current domains
    IMPOSSIBLE = 0
    CERTAIN = 1
    UNDECIDED = 2

cdef class Condition(Propagator):
    cdef i32 holds_on
    cdef char forward
    cdef char backward

    cdef attach_guarded(self, engine, list variables, guard, i32 priority, bint idempotent)
    cdef i32 events(self, i32 to_enforce, i32 to_refute) noexcept nogil
    cdef Outcome propagate(self) noexcept nogil
    cdef bint explain(self, Reason* why) noexcept nogil
    cdef bint explain_false(self, Reason* why) noexcept nogil
    cdef bint explain_true(self, Reason* why) noexcept nogil
    cdef Outcome enforce(self) noexcept nogil
    cdef Outcome refute(self) noexcept nogil
    cdef Truth truth(self) noexcept nogil
