from fzn_pyct.engine.state cimport Var
from fzn_pyct.engine.words cimport bits_between, i64, u64

cdef i64 run_end(Var x, i64 v) noexcept nogil
cdef i64 count_between(Var x, i64 low, i64 high) noexcept nogil
cdef i64 nth_value(Var x, i64 rank) noexcept nogil
cdef bint overlap(Var x, Var y, i64 offset) noexcept nogil
cdef u64 word_from_holes(Var x, i64 w) noexcept nogil


cdef inline u64 word_of(Var x, i64 w) noexcept nogil:
    # The values of x in 64 w .. 64 w + 63.
    cdef u64 bits = bits_between(w, x.min, x.max)
    if bits == 0:
        return 0
    if x.bits != NULL:
        return bits & x.bits[w - x.first_word]
    return bits if x.holes == NULL else bits & word_from_holes(x, w)
