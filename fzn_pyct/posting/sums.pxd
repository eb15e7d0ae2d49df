from fzn_pyct.posting.poster cimport Poster
from fzn_pyct.propagators.guard cimport Guard

cpdef post_sum(
    Poster post, factors, variables, bint equality, constant, Guard guard, bint domain=*
)
