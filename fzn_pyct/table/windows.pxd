# A domain of at most 64 values as one word: bit c stands for the value low + c.

from fzn_pyct.engine.domain cimport keep_word, keep_words
from fzn_pyct.engine.queries cimport small_domain
from fzn_pyct.engine.ranges cimport word_of
from fzn_pyct.engine.state cimport Var
from fzn_pyct.engine.words cimport i64, u64
from fzn_pyct.reasons.history cimport words_at


cdef inline u64 read_window(Var x, i64 low) noexcept nogil:
    if x.max >> 6 == low >> 6:
        return small_domain(x) >> (low & 63)
    return word_of(x, low >> 6) >> (low & 63) | word_of(x, (low >> 6) + 1) << (-low & 63)


cdef inline bint keep_window(Var x, i64 low, u64 codes) noexcept nogil:
    cdef u64 mask[2]
    mask[0] = codes << (low & 63)
    if x.max >> 6 == low >> 6:
        return keep_word(x, low >> 6, mask[0])
    mask[1] = codes >> (-low & 63)
    return keep_words(x, mask, low >> 6, (low >> 6) + 1)

cdef inline u64 window_at(Var x, i64 time, i64 low) noexcept nogil:
    cdef u64 words[2]
    words_at(x, time, low >> 6, (low >> 6) + 1, words)
    return words[0] >> (low & 63) | words[1] << 1 << (63 - (low & 63))
