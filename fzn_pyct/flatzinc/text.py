# cython: annotation_typing=False
"""The actions of grammar.lark, which build a Model."""

from functools import cache
from typing import Any

from fzn_pyct.errors import InputError
from fzn_pyct.flatzinc.actions import CommonActions
from fzn_pyct.flatzinc.declarations import Declarations, Type, bounds_of, goal_of, output_of
from fzn_pyct.model import (
    BOOL,
    FLOAT,
    INT,
    MAXIMIZE,
    MINIMIZE,
    SATISFY,
    SET,
    Annotation,
    Constraint,
    Goal,
    IntSet,
    Model,
    describe,
    is_array,
    members_of,
)

FLOAT_SET = 0.0  # nothing reads a set of floats, so any float can stand for one


class Actions(CommonActions):
    def __init__(self) -> None:
        self.declarations = Declarations()
        self.reference = self.declarations.lookup
        # Long models repeat a few small things; making each once saves time and memory.
        self.atom = cache(Annotation)
        self.int_range = cache(IntSet.between)
        self.domain_type = cache(domain_type)
        self.variable_type = cache(variable_type)
        self._shared: dict[Any, Any] = {}
        self._constraints = self.declarations.model.constraints

    def int_type(self) -> Type:
        return INT_TYPE

    def bool_type(self) -> Type:
        return BOOL_TYPE

    def float_type(self) -> Type:
        return Type(FLOAT)

    def set_type(self, element: Type) -> Type:
        if element.kind not in (INT, FLOAT):
            raise InputError(f"a set cannot hold {element.kind}")
        return Type(SET if element.kind == INT else FLOAT, element.domain)

    def array_type(self, index_sets: list, member: Type) -> Type:
        return Type(member.kind, member.domain, member.is_variable, index_sets)

    def float_set(self, _low: float, _high: float) -> Any:
        return FLOAT_SET

    def listed_set(self, members: list) -> Any:
        kinds = set(map(type, members))
        if not kinds <= {int, float}:
            raise InputError(f"a set must list integers, not {describe(members)}")
        return FLOAT_SET if float in kinds else IntSet.of(members)

    def member(self, name: str, indices: Any) -> Any:
        array = self.reference(name)
        if not is_array(array) or len(indices) != 1 or not 1 <= indices[0] <= len(array):
            raise InputError(f"'{name}' has no member {indices.tolist()}")
        return members_of(array[indices[0] - 1 : indices[0]])[0]

    def reference_or_atom(self, name: str) -> Any:
        value = self.declarations.names.get(name)
        return self.atom(name) if value is None else value

    def call(self, name: str, arguments: list) -> Any:
        return tuple.__new__(Annotation, (name, arguments))

    def declaration(
        self, declared: Any, line: int, name: str, annotations: list, value: Any
    ) -> None:
        introduced = False
        shown = None
        for title, arguments in annotations:
            if title == "var_is_introduced":
                introduced = True
            elif title == "output_var" or title == "output_array":
                shown = arguments
        value = self.declarations.declare(declared, name, value, introduced, line)
        if shown is not None:
            dimensions = bounds_of(shown[0], name) if shown else None
            self.declarations.model.outputs.append(output_of(name, value, dimensions))

    def constraint(self, line: int, name: str, arguments: list, annotations: list) -> None:
        flags: Any = ()
        for title, parameters in annotations:
            if not parameters:
                flags += (title,)
        shared: dict = self._shared
        name = shared.setdefault(name, name)
        self._constraints.append(Constraint(name, arguments, shared.setdefault(flags, flags), line))

    def satisfy(self, line: int, annotations: list) -> Goal:
        return goal_of(SATISFY, None, annotations, line)

    def minimize(self, line: int, annotations: list, objective: Any) -> Goal:
        return goal_of(MINIMIZE, objective, annotations, line)

    def maximize(self, line: int, annotations: list, objective: Any) -> Goal:
        return goal_of(MAXIMIZE, objective, annotations, line)

    def finish(self, _items: Any, goal: Goal) -> Model:
        self.declarations.model.goal = goal
        return self.declarations.model


INT_TYPE = Type(INT)
BOOL_TYPE = Type(BOOL)


def domain_type(domain: Any) -> Type:
    return Type(INT, domain) if type(domain) is IntSet else Type(FLOAT)


def variable_type(base: Type) -> Type:
    return Type(base.kind, base.domain, True)
