from fzn_pyct.engine.words cimport i32, i64, u64

cdef class Workspace:
    cdef readonly bint plain
    cdef readonly bint avx2
    cdef list buffers
    cdef dict largest
    cdef u64* free  # trailed: the top of the stack of frames
    cdef u64* end  # no frame may reach past this; room for one more lies beyond it
    cdef void* scratch(self, str purpose, i64 size) except *
