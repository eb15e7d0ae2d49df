from fzn_pyct.engine.state cimport Var
from fzn_pyct.engine.words cimport i64, u64

cdef bint raise_min(Var x, i64 v) noexcept nogil
cdef bint lower_max(Var x, i64 v) noexcept nogil
cdef bint assign(Var x, i64 v) noexcept nogil
cdef bint remove(Var x, i64 v) noexcept nogil
cdef bint remove_range(Var x, i64 low, i64 high) noexcept nogil
cdef bint keep_word(Var x, i64 w, u64 mask) noexcept nogil
cdef bint keep_words(Var x, u64* mask, i64 first, i64 last) noexcept nogil
cdef bint keep_shifted(Var x, Var y, i64 offset) noexcept nogil
cdef bint use_bits(Var x) noexcept nogil


cdef inline bint set_min(Var x, i64 v) noexcept nogil:
    return v <= x.min or raise_min(x, v)


cdef inline bint set_max(Var x, i64 v) noexcept nogil:
    return v >= x.max or lower_max(x, v)


cdef inline bint set_bounds(Var x, i64 low, i64 high) noexcept nogil:
    return set_min(x, low) and set_max(x, high)
