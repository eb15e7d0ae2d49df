from fzn_pyct.engine.words cimport i32, i64, u64

cdef class Workspace:
    cdef readonly bint plain
    cdef readonly bint avx2
    cdef list buffers
    cdef dict largest
    cdef u64* free  # trailed: the top of a stack of row sets and of frames (sifting.py)
    cdef u64* end  # room for one frame, as scratch memory, lies beyond it
    cdef u64* end_of_frames  # they only save time, so most of the stack is left to the row sets
    cdef void* scratch(self, str purpose, i64 size) except *
