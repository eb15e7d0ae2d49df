from fzn_pyct.engine.words cimport i64, u64

cdef extern from "vectors.h" nogil:
    int best_vector_unit()
    void unite_lines(int unit, u64* total, const u64* matrix, i64 stride, u64 chosen)
    void restrict_rows(
        int unit, u64* kept, u64* live, u64** lines, i64 count, u64 flip, i64 first, i64 end
    )
    i64 meet(int unit, u64* live, u64* line, i64 first, i64 end)
    i64 sift_rows(int unit, u64* rows, i64 count, i64 width, u64* allowed, u64* kept, u64* seen)
