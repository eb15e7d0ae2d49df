from fzn_pyct.learning.clauses cimport ClauseStore

cdef void forget_half(ClauseStore clauses) noexcept nogil
cdef void forget_facts(ClauseStore clauses) noexcept nogil
