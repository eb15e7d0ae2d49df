from fzn_pyct.engine.words cimport i64, u64

cdef struct Link:
    unsigned int code
    unsigned int earlier  # the entry before it in its bucket; entries count from 1, and 0 is none

cdef class Names:
    cdef list names
    cdef list values
    cdef object storage
    cdef unsigned int* latest  # for each bucket
    cdef Link* links
    cdef i64 room
    cdef u64 seed

    cpdef get(self, str name)
    cdef add(self, str name, value)
