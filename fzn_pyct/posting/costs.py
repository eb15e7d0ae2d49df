"""The value of each variable that its tables make cheapest, for a free search to try first."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from fzn_pyct.engine.variable import IntVar
from fzn_pyct.model import MAXIMIZE, Model, Variable, members_of
from fzn_pyct.posting.poster import Poster
from fzn_pyct.posting.truth_tables import places_in
from fzn_pyct.table.catalogue import Rows

MOST_VALUES = 1 << 16


def cheapest_values(
    post: Poster, model: Model, tables: Sequence[tuple[list[IntVar], Rows]]
) -> dict[IntVar, int]:
    """A value costs, in each table with a cost column, what its cheapest row does."""
    weights = _cost_weights(post, model)
    totals: dict[IntVar, tuple[Any, Any]] = {}
    for scope, cells in tables if weights else ():
        rows = cells.reshape(-1, len(scope))
        columns = [
            weights[x] * rows[:, j].astype(float) for j, x in enumerate(scope) if x in weights
        ]
        for j, x in enumerate(scope) if columns else ():
            if 1 < x.size <= MOST_VALUES:
                values, total = totals.get(x) or (np.array(x.values(), np.int64), 0)
                places = places_in(values, rows[:, j])
                present = places >= 0
                least = np.full(len(values), np.inf)
                np.minimum.at(least, places[present], np.sum(columns, axis=0)[present])
                totals[x] = values, total + least
    return {x: int(values[total.argmin()]) for x, (values, total) in totals.items()}


def _cost_weights(post: Poster, model: Model) -> dict[IntVar, float]:
    """The objective as a sum, where one equation makes it so."""
    objective = model.goal.objective
    if type(objective) is not Variable:
        return {}
    sense = -1 if model.goal.method == MAXIMIZE else 1
    for item in model.constraints:
        if item.name == "int_lin_eq" and objective in members_of(item.arguments[1]):
            terms = dict(
                zip(members_of(item.arguments[1]), members_of(item.arguments[0]), strict=True)
            )
            if own := terms.pop(objective):
                variables = [x for x in terms if type(x) is Variable]
                return {post.variables[x.index]: -sense * terms[x] / own for x in variables}
    return {post.variables[objective.index]: sense}
