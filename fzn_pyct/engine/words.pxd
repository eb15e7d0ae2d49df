# Machine integers and the primitives of words.h. Value v lives at bit v & 63 of word v >> 6.

cdef extern from "words.h" nogil:
    ctypedef long i64 "int64_t"
    ctypedef unsigned long u64 "uint64_t"
    ctypedef int i32 "int32_t"
    ctypedef long long i128 "__int128"

    const u64 ALL "PYCT_ALL"
    const i64 LIMIT "PYCT_LIMIT"  # every domain lies in -LIMIT..LIMIT, so that sizes fit an i64
    const i64 ARENA_BLOCK "PYCT_ARENA_BLOCK"

    i64 popcount(u64 w)
    i64 lowest_bit(u64 w)
    i64 highest_bit(u64 w)
    u64 bit_of(i64 v)
    u64 bits_from(i64 v)
    u64 bits_to(i64 v)
    u64 rotated(u64 w, i64 up)
    i128 wide_product(i64 a, i64 b)
    i64 shared_load(const i64* cell)


cdef inline i64 clamp(i128 v) noexcept nogil:
    # One past the limit, so that a bound out of range still empties a domain.
    if v > LIMIT:
        return LIMIT + 1
    if v < -LIMIT:
        return -LIMIT - 1
    return <i64>v


cdef inline i128 floor_div(i128 a, i64 b) noexcept nogil:
    cdef i128 quotient
    if b == 1:
        return a
    if -LIMIT <= a <= LIMIT:
        quotient = <i64>a // b
    else:
        quotient = a // b
    return quotient - (quotient * b != a and (a < 0) != (b < 0))


cdef inline i128 ceil_div(i128 a, i64 b) noexcept nogil:
    return -floor_div(-a, b)


cdef inline u64 bits_between(i64 w, i64 low, i64 high) noexcept nogil:
    # The bits of word w that stand for low..high.
    cdef u64 bits = ALL
    if w < low >> 6 or w > high >> 6:
        return 0
    if w == low >> 6:
        bits &= bits_from(low)
    if w == high >> 6:
        bits &= bits_to(high)
    return bits


cdef inline u64 scramble(u64 seed) noexcept nogil:
    # The output function of SplitMix64 (Steele, Lea and Flood, 2014).
    seed = (seed ^ (seed >> 30)) * 0xBF58476D1CE4E5B9UL
    seed = (seed ^ (seed >> 27)) * 0x94D049BB133111EBUL
    return seed ^ (seed >> 31)
