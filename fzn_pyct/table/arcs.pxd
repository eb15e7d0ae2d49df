from fzn_pyct.engine.journal cimport Reason
from fzn_pyct.engine.propagator cimport Propagator
from fzn_pyct.engine.state cimport Var
from fzn_pyct.engine.words cimport i32, i64, u64

cdef struct Node:  # a variable of the network
    Var x
    i64 first_word
    i64 first_lane  # its words of the domain are the network's lanes first_lane..end_lane-1
    i64 end_lane
    i64 size  # of those, while it is queued
    bint queued
    bint changed  # and the engine does not know yet
    i64 harmless  # with more values than this, it supports every value of every neighbour
    i64 arc_count  # an arc leads to one lane of a neighbour in a binary table
    i64 stride
    i32* targets  # by arc: the lane
    u64* matrix  # at bit * stride, for that bit of its lanes: by arc, the values that go with it

cdef fill_arcs(Propagator owner, Node* nodes, Node* source, list arcs)
cdef void explain_arc(Reason* why, Node* source, i64 arc, Node* target) noexcept nogil
