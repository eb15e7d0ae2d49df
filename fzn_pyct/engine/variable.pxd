from fzn_pyct.engine.state cimport Var

cdef class IntVar:
    cdef Var var
    cdef object owner

    cpdef restrict(self, low, high)
    cdef settle(self, bint survived)
