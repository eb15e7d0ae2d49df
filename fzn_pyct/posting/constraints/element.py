"""Array access."""

from fzn_pyct.engine.variable import IntVar
from fzn_pyct.model import IntSet
from fzn_pyct.posting.poster import Poster
from fzn_pyct.posting.registry import DOMAIN, constraint
from fzn_pyct.posting.sums import post_equal
from fzn_pyct.propagators.element import ConstantElement, VariableElement


@constraint("array_int_element", "var int, int[], var int", DOMAIN)
@constraint("array_bool_element", "var int, bool[], var bool", DOMAIN)
def constant_element(post: Poster, index: IntVar, values: list[int], result: IntVar) -> None:
    index.restrict(1, len(values))
    result.restrict_to_ranges(IntSet.of(values).ranges)
    if not post.engine.failed:
        index, result = post.distinct([index, result])
        ConstantElement(post.engine, index, values, result)


@constraint("array_var_int_element", "var int, var int[], var int", DOMAIN)
@constraint("array_var_bool_element", "var int, var bool[], var bool", DOMAIN)
def variable_element(post: Poster, index: IntVar, array: list[IntVar], result: IntVar) -> None:
    index.restrict(1, len(array))
    if post.engine.failed:
        return
    if index.fixed:
        post_equal(post, array[index.min - 1], result, post.always)
    elif all(x.fixed for x in array):
        constant_element(post, index, [x.min for x in array], result)
    else:
        # Where the index itself is chosen, its value is known.
        array = [post.constant(i) if x is index else x for i, x in enumerate(array, 1)]
        index, result = post.distinct([index, result])
        VariableElement(post.engine, index, array, result)
