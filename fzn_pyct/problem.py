"""Building a model in Python, with NumPy arrays as tables."""

import operator
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from fzn_pyct.errors import InputError
from fzn_pyct.model import (
    BOOL,
    INT,
    MAXIMIZE,
    MINIMIZE,
    Annotation,
    Constraint,
    Goal,
    IntSet,
    Model,
    Output,
    Variable,
)

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

_BOUNDS_ERROR = "an integer does not fit in 64 bits"


class Problem:
    """A model under construction. Every variable appears in the solutions, under its name."""

    def __init__(self) -> None:
        self._model = Model()
        self._names: set[str] = set()
        self._search: list[Annotation] = []
        self._cells: dict[int, tuple[Any, Any]] = {}

    def int_var(self, low: int, high: int, name: str | None = None) -> Variable:
        """An integer in low..high."""
        return self._variable(INT, IntSet.between(operator.index(low), operator.index(high)), name)

    def bool_var(self, name: str | None = None) -> Variable:
        return self._variable(BOOL, None, name)

    def table(
        self, variables: Sequence[Variable | int], rows: "ArrayLike", *, gpu: bool = False
    ) -> None:
        """The variables take the values of one row. `gpu=True` is MiniZinc's `::gpu`.

        A contiguous int64 array is used as it is, so do not change it until the run has ended.
        """
        import numpy as np

        scope = [self._integer(x) for x in variables]
        matrix = np.asarray(rows)
        if matrix.size and (matrix.ndim != 2 or matrix.shape[1] != len(scope)):
            raise InputError(
                f"a table over {len(scope)} variables cannot have the shape {matrix.shape}"
            )
        if id(matrix) not in self._cells:  # one array, so that its tables share one relation
            self._cells[id(matrix)] = matrix, _integers(matrix).ravel()
        arguments = scope, self._cells[id(matrix)][1]
        self._model.constraints.append(Constraint("pyct_table_int", arguments, ("gpu",) * gpu))

    def add(self, name: str, *arguments: Any) -> None:
        """Any constraint of docs/constraints.md, such as `add("int_lin_le", [2, 3], [x, y], 12)`.

        Arrays are lists, tuples or NumPy arrays; sets are sets or ranges.
        """
        self._model.constraints.append(Constraint(name, [self._value(a) for a in arguments]))

    def minimize(self, objective: Variable) -> None:
        self._model.goal = Goal(MINIMIZE, self._integer(objective))

    def maximize(self, objective: Variable) -> None:
        self._model.goal = Goal(MAXIMIZE, self._integer(objective))

    def search(
        self,
        variables: Sequence[Variable],
        select: str = "input_order",
        choose: str = "indomain_min",
    ) -> None:
        """Branch on these variables, after those of earlier calls, as `int_search` does."""
        scope = [self._own(x) for x in variables]
        self._search.append(
            Annotation("int_search", [scope, Annotation(select), Annotation(choose)])
        )

    def _snapshot(self) -> Model:
        """Later changes do not reach a run that has been made."""
        model = self._model
        goal = model.goal._replace(annotations=tuple(self._search))
        return Model(list(model.variables), list(model.constraints), list(model.outputs), goal)

    def _variable(
        self, kind: str, domain: IntSet | None, name: str | None, shown: bool = True
    ) -> Variable:
        variables = self._model.variables
        name = f"_{len(variables)}" if name is None else name
        if name in self._names:
            raise InputError(f"the name '{name}' is declared twice")
        self._names.add(name)
        variables.append(Variable(len(variables), name, kind, domain, not shown))
        if shown:
            self._model.outputs.append(Output(name, [variables[-1]]))
        return variables[-1]

    def _own(self, x: Variable) -> Variable:
        variables = self._model.variables
        if type(x) is not Variable or x.index >= len(variables) or variables[x.index] is not x:
            raise InputError(f"{x!r} is not a variable of this problem")
        return x

    def _integer(self, x: Variable | int) -> Variable | int:
        """A Boolean counts as 0 or 1."""
        if not isinstance(x, Variable):
            return operator.index(x)
        if self._own(x).kind == INT:
            return x
        number = self._variable(INT, None, None, shown=False)
        self.add("bool2int", x, number)
        return number

    def _value(self, value: Any) -> Any:
        import numpy as np

        if isinstance(value, Variable):
            return self._own(value)
        if isinstance(value, range) and value.step == 1:
            return IntSet.between(value.start, value.stop - 1)
        if isinstance(value, set | frozenset | range):
            return IntSet.of(self._value(operator.index(member)) for member in value)
        if isinstance(value, np.ndarray) and value.dtype != object:
            return (value if value.dtype == bool else _integers(value)).ravel()
        if isinstance(value, list | tuple | np.ndarray):
            members = [self._value(member) for member in value]
            return np.array(members) if set(map(type, members)) in ({int}, {bool}) else members
        if isinstance(value, int) and abs(value) >= 2**63:
            raise InputError(_BOUNDS_ERROR)
        return self._value(value.item()) if isinstance(value, np.generic) else value


def _integers(array: Any) -> Any:
    if array.size and array.dtype.kind not in "biu":
        raise InputError(f"an array must hold integers of up to 64 bits, not {array.dtype}")
    if array.size and array.dtype.kind == "u" and array.max() >= 2**63:
        raise InputError(_BOUNDS_ERROR)
    return array.astype("int64", copy=False)
