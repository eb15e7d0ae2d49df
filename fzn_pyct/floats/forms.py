"""FlatZinc's float builtins in two forms: a linear relation, or a function with its result."""

from collections import defaultdict
from fractions import Fraction
from typing import Any, NamedTuple

from fzn_pyct.errors import InputError
from fzn_pyct.floats.literals import number_of
from fzn_pyct.model import (
    BOOL,
    FLOAT,
    INT,
    Constraint,
    Variable,
    describe,
    is_array,
    kind_of,
    members_of,
)

Value = Variable | Fraction
_UNARY = "abs sqrt exp ln log2 log10 sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh"
_RELATIONS = {"eq": 1, "ne": 1, "le": 1, "lt": 1, "ge": -1, "gt": -1}
CARRIED = "fzn_on_restart_sol_float", "fzn_on_restart_last_val_float"
# A letter for each argument: a float, an array of them or of constants, a constant, an integer.
SIGNATURES = {
    **{f"float_{name}": "ff" for name in [*_UNARY.split(), "negate", *_RELATIONS]},
    **{f"float_{name}": "fff" for name in ("plus", "minus", "times", "div", "pow", "min", "max")},
    **{f"float_lin_{name}": "CFf" for name in _RELATIONS},
    "array_float_maximum": "fF",
    "array_float_minimum": "fF",
    "array_float_element": "iCf",
    "array_var_float_element": "iFf",
    "int2float": "if",
    **dict.fromkeys(CARRIED, "ff"),
}
_SHORT_SUMS = {"float_plus": (1, 1, -1), "float_minus": (1, -1, -1), "float_negate": (1, 1)}


class Linear(NamedTuple):
    """The sum of the terms stands in the relation to the constant."""

    terms: dict[Variable, Fraction]
    relation: str  # eq, ne, le or lt
    constant: Fraction
    guard: Any = True
    ending: str = ""  # of the name: _reif or _imp where there is a guard


class Call(NamedTuple):
    function: str
    inputs: list[Value]
    result: Value
    index: Any = None  # of an element


def linear(pairs: Any, relation: str, *guarded: Any) -> Linear:
    """The sum of factor times value, in that relation to 0."""
    terms: defaultdict[Variable, Fraction] = defaultdict(Fraction)
    constant = Fraction(0)
    for factor, value in pairs:
        if isinstance(value, Variable):
            terms[value] += factor
        else:
            constant -= factor * value
    return Linear(
        {x: factor for x, factor in terms.items() if factor}, relation, constant, *guarded
    )


def _argument(letter: str, given: Any, position: int) -> Any:
    if letter.isupper() and is_array(given):
        return [_argument(letter.lower(), member, position) for member in members_of(given)]
    kind = kind_of(given)
    if letter in "fc" and type(given) in (int, float):
        return number_of(given)
    if kind == {"f": FLOAT, "i": INT, "b": BOOL}.get(letter, ""):
        return given
    wanted = {"f": "var float", "c": "float", "i": "var int", "b": "var bool"}[letter.lower()]
    array = "an array of " * letter.isupper()
    raise InputError(f"argument {position} must be {array}{wanted}, not {describe(given)}")


def form_of(item: Constraint) -> Linear | Call | None:
    """None if it is no float builtin."""
    name = item.name.removesuffix("_reif").removesuffix("_imp")
    ending, relation = item.name[len(name) :], name.split("_")[-1]
    if name not in SIGNATURES or (ending and relation not in _RELATIONS):
        return None
    letters = SIGNATURES[name] + "b" * bool(ending)
    if len(letters) != len(item.arguments):
        raise InputError(f"it takes {len(letters)} arguments, not {len(item.arguments)}")
    given = list(map(_argument, letters, item.arguments, range(1, 5)))
    if relation in _RELATIONS:
        guard, sign = given.pop() if ending else True, _RELATIONS[relation]
        factors, values = ([1], given[:1]) if len(given) == 2 else given[:2]
        if len(factors) != len(values):
            raise InputError("its arrays must have the same length")
        pairs = zip([sign * factor for factor in [*factors, -1]], [*values, given[-1]], strict=True)
        return linear(pairs, relation.replace("g", "l"), guard, ending)
    if name == "int2float":
        x = given[0] if type(given[0]) is Variable else Fraction(given[0])
        return linear([(1, x), (-1, given[1])], "eq")
    if name in CARRIED:
        return Call(name, given[:1], given[1])
    if name in _SHORT_SUMS:
        return linear(zip(_SHORT_SUMS[name], given, strict=True), "eq")
    if relation == "element":
        return Call("element", given[1], given[2], given[0])
    if name.startswith("array"):
        return Call(relation[:3], given[1], given[0])
    return _simplified(Call(relation, given[:-1], given[-1]))


def _simplified(call: Call) -> Linear | Call:
    x, y = call.inputs[0], call.inputs[-1]
    if call.function == "times" and Fraction in (type(x), type(y)):
        return linear([(x, y) if isinstance(x, Fraction) else (y, x), (-1, call.result)], "eq")
    if call.function == "div" and isinstance(y, Fraction) and y:
        return linear([(1 / y, x), (-1, call.result)], "eq")
    return call
