cdef class CommonActions:
    pass
