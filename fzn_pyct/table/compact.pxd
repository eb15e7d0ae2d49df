from fzn_pyct.engine.words cimport i32, i64
from fzn_pyct.table.tracker cimport RowTracker

cdef class CompactTable(RowTracker):
    cdef i64 filtered_at  # the live count when every value last had a support; 0: never

    cdef i32 enforce(self) noexcept nogil
    cdef i32 filter(self) noexcept nogil
