"""An expression as FlatZinc constraints."""

import operator
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from fzn_pyct.errors import InputError, WrongType
from fzn_pyct.model import BOOL, INT
from fzn_pyct.modelling.expressions import Operation, Variable

# Each as `left - right`, to be compared with a constant.
_COMPARISONS = {
    "==": ("int_lin_eq", operator.eq),
    "!=": ("int_lin_ne", operator.ne),
    "<=": ("int_lin_le", operator.le),
    "<": ("int_lin_lt", operator.lt),
}
Sum = tuple[dict[Variable, int], int]  # the factor of each variable, and a constant


def _operator_of(node: Any) -> str | None:
    return node.operator if isinstance(node, Operation) else None


def _joined_by(joint: str, node: Any) -> Iterator[Any]:
    """Without recursion, since a loop in the caller's code makes a very deep tree."""
    waiting = [node]
    while waiting:
        if _operator_of(node := waiting.pop()) == joint:
            waiting += reversed(node.operands)
        else:
            yield node


def _is_worded(node: Any) -> bool:
    return isinstance(node, str) or (isinstance(node, Variable) and node.has_labels)


class Lowering:
    def __init__(self, problem: Any) -> None:
        self._problem = problem
        self._truths: dict[Operation, Variable | bool] = {}

    def require(self, condition: Any) -> None:
        for part in _joined_by("&", condition):
            if _operator_of(part) in _COMPARISONS:
                self._problem.add(*self._comparison(part))
            else:
                options = [self._truth(option) for option in _joined_by("|", part)]
                self._problem.add("bool_clause", options, [])

    def number(self, node: Any) -> Variable | int:
        return self._as_number(self._sum((1, node)))

    def _as_number(self, total: Sum) -> Variable | int:
        terms, constant = total
        if not terms:
            return constant
        if constant == 0 and list(terms.values()) == [1]:
            return next(iter(terms))
        result: Variable = self._problem._hidden(INT)
        self._problem.add("int_lin_eq", [*terms.values(), -1], [*terms, result], -constant)
        return result

    def _sum(self, *parts: tuple[int, Any]) -> Sum:
        terms: defaultdict[Variable, int] = defaultdict(int)
        constant, waiting = 0, list(reversed(parts))
        while waiting:
            factor, node = waiting.pop()
            joint = _operator_of(node)
            if _is_worded(node):
                what = "is a label" if isinstance(node, str) else "holds labels"
                name = node if isinstance(node, str) else node.name
                raise WrongType(f"{name!r} {what}, and labels allow only == and != with labels")
            if isinstance(node, int):
                constant += factor * node
            elif isinstance(node, Variable):
                terms[self._problem._integer(node)] += factor
            elif joint in ("+", "-"):
                left, right = node.operands
                waiting += (factor if joint == "+" else -factor, right), (factor, left)
            elif joint == "*":
                scale, other = self._product(*node.operands)
                waiting.append((factor * scale, other))
            else:
                waiting.append((factor, self._truth(node)))
        return {x: factor for x, factor in terms.items() if factor}, constant

    def _product(self, left: Any, right: Any) -> tuple[int, Any]:
        """As a constant times something else."""
        if not isinstance(left, int) and not isinstance(right, int):
            left, right = self.number(left), self.number(right)
        if isinstance(left, int):
            return left, right
        if isinstance(right, int):
            return right, left
        product = self._problem._hidden(INT)
        self._problem.add("int_times", left, right, product)
        return 1, product

    def _comparison(self, node: Operation) -> tuple[Any, ...]:
        """A constraint's name and its arguments."""
        left, right = node.operands
        name, holds = _COMPARISONS[node.operator]
        if node.operator in ("==", "!=") and _is_worded(left) and _is_worded(right):
            other = self._problem._code(left, right) if isinstance(right, str) else right
            return name.replace("_lin", ""), left, other
        terms, constant = self._sum((1, left), (-1, right))
        if not terms:
            return "bool_eq", holds(constant, 0), True
        return name, list(terms.values()), list(terms), -constant

    def _truth(self, node: Any) -> Variable | bool:
        if isinstance(node, bool) or (isinstance(node, Variable) and node.declared.kind == BOOL):
            return node
        if _operator_of(node) in (None, "+", "-", "*"):
            what = "a sum or a product" if isinstance(node, Operation) else repr(node)
            raise InputError(f"a condition is needed, not {what}; compare it with something")
        if node not in self._truths:
            self._truths[node] = result = self._problem._hidden(BOOL)
            if node.operator == "~":
                self._problem.add("bool_not", self._truth(node.operands[0]), result)
            elif node.operator in _COMPARISONS:
                name, *arguments = self._comparison(node)
                self._problem.add(f"{name}_reif", *arguments, result)
            else:
                parts = [self._truth(part) for part in _joined_by(node.operator, node)]
                name = "array_bool_and" if node.operator == "&" else "array_bool_or"
                self._problem.add(name, parts, result)
        return self._truths[node]
