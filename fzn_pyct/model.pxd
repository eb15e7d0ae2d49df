cdef class Variable:
    cdef readonly Py_ssize_t index
    cdef readonly str name
    cdef readonly str kind
    cdef public object domain
    cdef readonly bint introduced
    cdef readonly object line

cdef class Annotation:
    cdef readonly str name
    cdef readonly object arguments

cdef class Constraint:
    cdef readonly str name
    cdef readonly object arguments
    cdef readonly object annotations
    cdef readonly object line
