from fzn_pyct.engine.journal cimport Reason
from fzn_pyct.table.tracker cimport RowTracker

cdef bint cover_rows(RowTracker table, Reason* why) noexcept nogil
