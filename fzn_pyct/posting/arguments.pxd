from fzn_pyct.posting.poster cimport Poster

cdef list convert_all(tuple converters, Poster post, arguments)
