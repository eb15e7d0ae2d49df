from fzn_pyct.engine.words cimport i32, i64, u64

cdef enum:
    LONGEST_FRAME = 1 << 16  # words

cdef class Workspace:
    cdef readonly bint plain
    cdef readonly int unit  # of vectors; see vectors.h
    cdef list buffers
    cdef dict largest
    cdef u64* free  # trailed: the top of a stack of row sets and of frames (small.py)
    cdef u64* end  # room for one frame, as scratch memory, lies beyond it
    cdef u64* end_of_frames  # one that outgrows its bitset only saves time, so it must end by here
    cdef void* scratch(self, str purpose, i64 size) except *
