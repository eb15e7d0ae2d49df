"""From a constraint's arguments in the Model to what its posting function takes.

A converter raises TypeError for an argument of the wrong type.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from fzn_pyct.errors import InputError
from fzn_pyct.limits import MOST_IMPLIED_VARIABLES
from fzn_pyct.model import BOOL, INT, SET, IntSet, Variable, is_bulk, kind_of, members_of
from fzn_pyct.posting.poster import Poster, SetVar

Converter = Callable[[Poster, Any], Any]


def _variable(kind: str) -> Converter:
    def convert(post: Poster, value: Any) -> Any:
        if type(value) is Variable:
            if value.kind == kind:
                return post.variables[value.index]
        elif kind_of(value) == kind:
            return _constant_set(post, value) if kind == SET else post.constant(int(value))
        raise TypeError

    return convert


def _constant_set(post: Poster, value: IntSet) -> SetVar:
    if value.size > MOST_IMPLIED_VARIABLES:
        raise InputError(f"a set beside set variables may hold {MOST_IMPLIED_VARIABLES:,} elements")
    return SetVar(dict.fromkeys(value.values(), post.true))


def _parameter(kind: type) -> Converter:
    def convert(_post: Poster, value: Any) -> Any:
        if type(value) is not kind:
            raise TypeError
        return value

    return convert


def _array(member: Converter) -> Converter:
    def convert(post: Poster, value: Any) -> Any:
        if type(value) is not list and not is_bulk(value):
            raise TypeError
        return [member(post, item) for item in members_of(value)]

    return convert


def _cells(dtype_kind: str) -> Converter:
    """Numbers stay in their NumPy array."""

    def convert(_post: Poster, value: Any) -> Any:
        if type(value) is np.ndarray and value.dtype.kind == dtype_kind:
            return value
        if type(value) is list and not value:
            return np.empty(0, np.int64)
        raise TypeError

    return convert


def _numbers(dtype_kind: str) -> Converter:
    cells = _cells(dtype_kind)
    return lambda post, value: cells(post, value).tolist()


_set_variable = _variable(SET)

CONVERTERS: dict[str, Converter] = {
    "int": _parameter(int),
    "set": _parameter(IntSet),
    "var int": _variable(INT),
    "var bool": _variable(BOOL),
    "var set": _set_variable,
    "any set": lambda post, value: value if type(value) is IntSet else _set_variable(post, value),
    "int[]": _numbers("i"),
    "bool[]": _numbers("b"),
    "set[]": _array(_parameter(IntSet)),
    "var int[]": _array(_variable(INT)),
    "var bool[]": _array(_variable(BOOL)),
    "var set[]": _array(_set_variable),
    "int cells": _cells("i"),
    "bool cells": _cells("b"),
}


def in_words(type_name: str) -> str:
    member = type_name.removesuffix("[]").removesuffix(" cells")
    words = member.replace("any ", "").replace("set", "set of int")
    return words if member == type_name else f"array of {words}"


def same_length(*arrays: Sequence[Any]) -> None:
    if len({len(array) for array in arrays}) > 1:
        lengths = " and ".join(str(len(array)) for array in arrays)
        raise InputError(f"its arrays must be of one length, but have {lengths} members")
