from fzn_pyct.engine.words cimport i64


cdef inline void sort_by(i64* order, i64* keys, i64 count) noexcept nogil:
    # Insertion sort: an order kept from the last run is nearly right.
    cdef i64 i, place, item
    for i in range(1, count):
        item = order[i]
        place = i
        while place > 0 and keys[order[place - 1]] > keys[item]:
            order[place] = order[place - 1]
            place -= 1
        order[place] = item


cdef inline i64 first_at_least(i64* values, i64 count, i64 value) noexcept nogil:
    # The place of the first item of a sorted array that is not below value.
    cdef i64 low = 0, middle
    while low < count:
        middle = (low + count) >> 1
        if values[middle] < value:
            low = middle + 1
        else:
            count = middle
    return low
