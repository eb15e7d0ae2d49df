from fzn_pyct.engine.words cimport i32, i64, u64

cdef struct Column:
    i64 low  # a propagator's variable has the value low + code
    i64 span  # codes 0..span-1 are values, span is "any other value", span + 1 is the wildcard
    bint has_wildcards
    u64* supports  # by code, a line of `stride` words with a bit for each row; or NULL, and then
    i32* starts  # the rows of a code are rows[starts[code]:starts[code + 1]]
    i32* rows

cdef class Relation:
    cdef readonly i64 row_count
    cdef readonly i64 arity
    cdef readonly i64 words
    cdef readonly i64 stride  # words, rounded up to whole vectors
    cdef readonly bint has_wildcards
    cdef readonly object codes  # int32, a row for each row
    cdef readonly list values  # by column: the value of each code, or None if it is low + code
    cdef i32* cells
    cdef Column* columns
    cdef readonly i64 signature_width  # in words; 0 if there are none
    cdef u64* signatures  # for each row, a bit for each column, at its code after the earlier spans
    cdef list buffers

    cdef void* zeros(self, i64 size) except *
    cdef find_codes(self, rows, wildcard)
    cdef sign_rows(self)
    cdef index_rows(self, bint all_bitsets)
