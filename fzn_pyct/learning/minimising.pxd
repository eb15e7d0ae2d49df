from fzn_pyct.engine.journal cimport Atom
from fzn_pyct.learning.analysis cimport Analysis

cdef void write_nogood(Analysis analysis, Atom last) noexcept nogil
cdef void add_to_nogood(Analysis analysis, Atom atom) noexcept nogil
