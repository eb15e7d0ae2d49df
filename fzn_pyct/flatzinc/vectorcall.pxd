from cpython.ref cimport PyObject

cdef extern from "Python.h":
    object call_with "PyObject_Vectorcall"(object f, PyObject** args, size_t n, PyObject* names)
