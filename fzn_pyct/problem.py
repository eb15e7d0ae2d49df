"""Building a model in Python, with NumPy arrays as tables."""

import operator
from collections.abc import Iterable, Mapping, Sequence, Set
from functools import cached_property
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
    is_array,
    is_bulk,
)

if TYPE_CHECKING:
    from fzn_pyct.cells import Shelf


class Problem:
    """A model under construction. Every variable appears in the solutions, under its name."""

    def __init__(self) -> None:
        self._model = Model()
        self._names: set[str] = set()
        self._search: list[Annotation] = []

    def int_var(self, low: int, high: int, name: str | None = None) -> Variable:
        """An integer in low..high."""
        return self._variable(INT, IntSet.between(_index(low), _index(high)), name)

    def bool_var(self, name: str | None = None) -> Variable:
        return self._variable(BOOL, None, name)

    def table(self, variables: Sequence[Variable | int], rows: Any, *, gpu: bool = False) -> None:
        """The variables take the values of one row. `gpu=True` is MiniZinc's `::gpu`.

        The rows are an array, a data frame or any collection of sequences, and are copied. Only a
        contiguous int64 array is used as it is, so do not change that until the run has ended.
        """
        scope = [self._integer(x) for x in variables]
        arguments = scope, self._shelf.table(rows, len(scope))
        self._model.constraints.append(
            Constraint("pyct_table_int", arguments, ("gpu",) * bool(gpu))
        )

    def add(self, name: str, *arguments: Any) -> None:
        """Any constraint of docs/constraints.md, such as `add("int_lin_le", [2, 3], [x, y], 12)`.

        Arrays are sequences, NumPy arrays or Series, and are copied; sets are sets or ranges.
        """
        values = [self._value(a) for a in arguments]
        _check_width(name, values)
        flat = [self._shelf.keep(v.ravel()) if is_bulk(v) else v for v in values]
        self._model.constraints.append(Constraint(name, flat))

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
            return _index(x)
        if self._own(x).kind == INT:
            return x
        number = self._variable(INT, None, None, shown=False)
        self.add("bool2int", x, number)
        return number

    @cached_property
    def _shelf(self) -> "Shelf":
        from fzn_pyct.cells import Shelf  # with NumPy, which the command imports while it waits

        return Shelf()

    def _value(self, value: Any) -> Any:
        import numpy as np

        from fzn_pyct.cells import TOO_LARGE, integers

        if isinstance(value, Variable):
            return self._own(value)
        if isinstance(value, range) and value.step == 1:
            return IntSet.between(value.start, value.stop - 1)
        if isinstance(value, set | frozenset) and value and all(type(m) is tuple for m in value):
            value = sorted(value)
        if isinstance(value, set | frozenset | range):
            return IntSet.of(self._value(_index(member)) for member in value)
        if isinstance(value, int) and abs(value) >= 2**63:
            raise InputError(TOO_LARGE)
        if isinstance(value, np.generic):
            return self._value(value.item())
        if hasattr(value, "__array__"):
            array = np.asarray(value)
            if array.dtype == object and any(isinstance(m, Variable | Set) for m in array.flat):
                return [self._value(member) for member in array.flat]
            return integers(value).astype(bool if array.dtype == bool else np.int64, copy=False)
        if isinstance(value, str | Mapping) or not isinstance(value, Iterable):
            return value
        members = [self._value(member) for member in value]
        if members and all(map(is_bulk, members)):
            return integers(members).astype(members[0].dtype, copy=False)
        return np.array(members) if set(map(type, members)) in ({int}, {bool}) else members


def _index(value: Any) -> int:
    try:
        return operator.index(value)
    except TypeError:
        raise _WrongType(f"an integer is needed, not {value!r}") from None


class _WrongType(InputError, TypeError):
    pass


def _check_width(name: str, values: list[Any]) -> None:
    """A constraint reads a flat array, and would cut a matrix into rows of its own width."""
    if "_table_" in name and len(values) > 1 and is_array(values[0]):
        matrix, width = values[1], len(values[0])
    elif name == "pyct_regular" and len(values) > 3:
        matrix, width = values[3], values[2]
    else:
        return
    if is_bulk(matrix) and matrix.size and matrix.ndim > 1 and matrix.shape[1:] != (width,):
        raise InputError(f"{name} needs rows of {width} cells, not the shape {matrix.shape}")
