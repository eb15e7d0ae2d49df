# Reading a domain. These are inlined into every propagator.

from fzn_pyct.engine.holes cimport hole_from
from fzn_pyct.engine.state cimport Hole, Var
from fzn_pyct.engine.words cimport bit_of, bits_from, bits_to, highest_bit, i64, lowest_bit, u64


cdef inline bint fixed(Var x) noexcept nogil:
    return x.size == 1


cdef inline bint is_interval(Var x) noexcept nogil:
    return x.size == x.max - x.min + 1


cdef inline bint contains(Var x, i64 v) noexcept nogil:
    cdef Hole* hole
    if v < x.min or v > x.max:
        return False
    if x.bits != NULL:
        return (x.bits[(v >> 6) - x.first_word] & bit_of(v)) != 0
    if x.holes == NULL:
        return True
    hole = hole_from(x, v)
    return hole == NULL or hole.low > v


cdef inline u64 small_domain(Var x) noexcept nogil:
    # The values of a variable that has bits and lies within one word.
    return x.bits[(x.min >> 6) - x.first_word] & bits_from(x.min) & bits_to(x.max)


cdef inline i64 value_from(Var x, i64 v) noexcept nogil:
    # The least value that is at least v; something above x.max if there is none.
    cdef i64 w = v >> 6
    cdef u64 bits
    cdef Hole* hole
    if v <= x.min:
        return x.min
    if v >= x.max:
        return v
    if x.bits != NULL:
        bits = x.bits[w - x.first_word] & bits_from(v)
        while bits == 0:
            w += 1
            bits = x.bits[w - x.first_word]
        return w * 64 + lowest_bit(bits)
    if x.holes == NULL:
        return v
    hole = hole_from(x, v)
    return v if hole == NULL or hole.low > v else hole.high + 1


cdef inline i64 value_to(Var x, i64 v) noexcept nogil:
    # The greatest value that is at most v; something below x.min if there is none.
    cdef i64 w = v >> 6
    cdef u64 bits
    cdef Hole* hole
    if v >= x.max:
        return x.max
    if v <= x.min:
        return v
    if x.bits != NULL:
        bits = x.bits[w - x.first_word] & bits_to(v)
        while bits == 0:
            w -= 1
            bits = x.bits[w - x.first_word]
        return w * 64 + highest_bit(bits)
    if x.holes == NULL:
        return v
    hole = hole_from(x, v)
    return v if hole == NULL or hole.low > v else hole.low - 1
