# Which fact to branch on: the one most seen in recent conflicts (VSIDS; Moskewicz et al., 2001).

from fzn_pyct.engine.words cimport i32, i64
from fzn_pyct.learning.facts cimport Fact, Facts

cdef inline void rise(Facts facts, i32 number, i64 place) noexcept nogil:
    cdef double activity = facts.facts[number].activity
    while place and facts.facts[facts.heap[(place - 1) >> 1]].activity < activity:
        facts.heap[place] = facts.heap[(place - 1) >> 1]
        facts.facts[facts.heap[place]].place = place
        place = (place - 1) >> 1
    facts.heap[place] = number
    facts.facts[number].place = place

cdef inline void offer(Facts facts, i32 number) noexcept nogil:
    facts.heap_size += 1
    rise(facts, number, facts.heap_size - 1)

cdef inline void credit(Facts facts, i32 literal) noexcept nogil:
    cdef Fact* fact = facts.facts + (literal >> 1)
    fact.activity += facts.bump
    if fact.place >= 0:
        rise(facts, literal >> 1, fact.place)

cdef inline void age(Facts facts, double growth) noexcept nogil:
    cdef i64 number
    facts.bump *= growth
    if facts.bump > 1e100:
        facts.bump *= 1e-100
        for number in range(1, facts.count):
            facts.facts[number].activity *= 1e-100

cdef inline i32 most_active(Facts facts) noexcept nogil:
    # The number of a fact without a truth value, or 0 if no conflict has had one.
    cdef i32* heap = facts.heap
    cdef i64 place, child
    while facts.heap_size and facts.truth[2 * heap[0]] != 0:
        facts.facts[heap[0]].place = -1
        facts.heap_size -= 1
        if facts.heap_size == 0:
            break
        place = 0
        child = 1
        while child < facts.heap_size:
            if child + 1 < facts.heap_size:
                child += facts.facts[heap[child + 1]].activity > facts.facts[heap[child]].activity
            heap[place] = heap[child]
            facts.facts[heap[place]].place = place
            place = child
            child = 2 * place + 1
        rise(facts, heap[facts.heap_size], place)
    return heap[0] if facts.heap_size else 0
