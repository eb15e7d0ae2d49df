from fzn_pyct.engine.words cimport i64


cdef inline void sift_down(i64* order, i64* keys, i64 place, i64 count) noexcept nogil:
    cdef i64 item = order[place], child = 2 * place + 1
    while child < count:
        child += child + 1 < count and keys[order[child + 1]] > keys[order[child]]
        if keys[order[child]] <= keys[item]:
            break
        order[place] = order[child]
        place = child
        child = 2 * place + 1
    order[place] = item

cdef inline void heap_sort(i64* order, i64* keys, i64 count) noexcept nogil:
    cdef i64 i
    for i in range(count // 2 - 1, -1, -1):
        sift_down(order, keys, i, count)
    for i in range(count - 1, 0, -1):
        order[0], order[i] = order[i], order[0]
        sift_down(order, keys, 0, i)

cdef inline void sort_by(i64* order, i64* keys, i64 count) noexcept nogil:
    # Insertion sort, as an order kept from the last run is nearly right; heapsort once it is not.
    cdef i64 i, place, item, moves_left = 16 * count
    for i in range(1, count):
        item = order[i]
        place = i
        while place > 0 and keys[order[place - 1]] > keys[item]:
            order[place] = order[place - 1]
            place -= 1
        order[place] = item
        moves_left -= i - place
        if moves_left < 0:
            heap_sort(order, keys, count)
            return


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
