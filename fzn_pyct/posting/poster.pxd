from fzn_pyct.engine.engine cimport Engine
from fzn_pyct.engine.variable cimport IntVar
from fzn_pyct.engine.words cimport i64
from fzn_pyct.posting.clause_list cimport ClauseList
from fzn_pyct.propagators.guard cimport Guard

cdef class Poster:
    cdef readonly Engine engine
    cdef readonly list variables
    cdef readonly list everything
    cdef public object annotations
    cdef public object tables
    cdef readonly IntVar true
    cdef readonly IntVar false
    cdef readonly Guard always
    cdef readonly dict lookups
    cdef public i64 spare_orders
    cdef readonly bint learning
    cdef readonly list assumed
    cdef readonly bint keeps_assumptions
    cdef dict _constants
    cdef ClauseList clauses
    cdef dict _value_literals
    cdef set _value_booleans

    cpdef IntVar new(self, i64 low=*, i64 high=*)
    cpdef IntVar constant(self, value)
