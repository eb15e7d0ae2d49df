from fzn_pyct.engine.variable cimport IntVar
from fzn_pyct.engine.words cimport i64

cdef class Guard:
    cdef readonly IntVar variable
    cdef readonly i64 value
    cdef readonly bint forward
    cdef readonly bint backward

    cpdef decide(self, bint truth)
