from fzn_pyct.engine.words cimport i64, u64

cdef class Listing:
    cdef object array
    cdef i64* rows  # for each solution its values, then whether it may come again
    cdef i64 width
    cdef i64 count
    cdef i64 room  # grows from 1, so that a caller who wants a few does not wait for many
    cdef i64 due  # the count of propagations at which the batch goes out, full or not
    cdef u64 recent[1024]  # hashes of solutions
    cdef i64 repeats
    cdef i64* next_row(self) noexcept nogil
    cdef bint add(self, bint may_repeat, i64 propagations) noexcept nogil
    cdef bint is_due(self, i64 propagations) noexcept nogil
    cdef bint is_repetitive(self) noexcept nogil
