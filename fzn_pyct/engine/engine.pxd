from fzn_pyct.engine.state cimport Store, Task, Var
from fzn_pyct.engine.variable cimport IntVar
from fzn_pyct.engine.words cimport i64

cdef class Engine:
    cdef object __weakref__
    cdef Store store
    cdef list propagators
    cdef object signals
    cdef object error
    cdef i64* stop_signal
    cdef Task* culprit  # the task that failed last
    cdef bint rooted
    cdef readonly bint failed  # at the root, so for good
    cdef readonly i64 propagations

    cpdef IntVar new_variable(self, i64 low, i64 high)
    cdef Var variable(self, i64 number) noexcept nogil
    cdef bint halted(self) noexcept nogil
    cdef bint fixpoint(self) noexcept nogil
    cdef void clear_queue(self) noexcept nogil
    cdef void push_level(self) noexcept nogil
    cdef void pop_level(self) noexcept nogil
