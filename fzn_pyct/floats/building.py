"""The integer model that the floats are written into."""

from typing import Any

import numpy as np

from fzn_pyct.model import BOOL, INT, Constraint, IntSet, Model, Variable


class Builder:
    def __init__(self, variables: list[Variable]) -> None:
        self.model = Model(list(variables))
        self.line: int | None = None  # of what is being written

    def variable(self, domain: IntSet | None, standing_for: Variable | None = None) -> Variable:
        variables = self.model.variables
        if standing_for is None:
            variables.append(Variable(len(variables), "a float", INT, domain, True))
            return variables[-1]
        x = standing_for
        variables[x.index] = Variable(x.index, x.name, INT, domain, x.introduced, x.line)
        return variables[x.index]

    def boolean(self) -> Variable:
        variables = self.model.variables
        variables.append(Variable(len(variables), "a comparison", BOOL, None, True))
        return variables[-1]

    def post(self, name: str, *arguments: Any) -> None:
        bulk = [
            np.array(a, np.int64) if type(a) is list and set(map(type, a)) == {int} else a
            for a in arguments
        ]
        self.model.constraints.append(Constraint(name, bulk, (), self.line))
