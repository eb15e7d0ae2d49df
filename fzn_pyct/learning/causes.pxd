from fzn_pyct.engine.journal cimport Atom, Reason
from fzn_pyct.engine.state cimport Task

cdef bint is_claimed(Reason* why, Atom atom) noexcept nogil
cdef void explain_atom(Reason* why, Atom atom) noexcept nogil
cdef void explain_failure(Reason* why, Task* culprit) noexcept nogil
