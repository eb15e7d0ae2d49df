"""A random choice and then all valid values, on a generated car catalogue, beside CP-SAT."""

import random
import statistics
import time
from typing import Any

import numpy as np

from benchmarks import report, workloads
from fzn_pyct import Configurator, Problem

WALKS = 20
PEER_SECONDS = 30  # for one step
Table = tuple[list[int], Any]


def catalogue(seed: int) -> tuple[list[int], list[Table]]:
    """The sizes of Renault's large one: 268 variables, 332 tables, some 200,000 rows.

    The first variable is the version of the car. Tables list what some planted cars have, so
    they interlock; random rows are added to the wide ones.
    """
    rng = np.random.default_rng(seed)
    sizes = [324, *rng.choice([2, 2, 2, 3, 3, 4, 6, 12], 267).tolist()]
    versions = np.arange(3000) % sizes[0]
    usual = np.column_stack([rng.integers(0, size, sizes[0]) for size in sizes])[versions]
    cars = np.where(rng.random(usual.shape) < 0.1, rng.integers(0, sizes, usual.shape), usual)
    cars[:, 0] = versions
    tables = []
    for _ in range(332):
        scope = rng.choice(range(1, 268), rng.choice([2, 2, 3, 3, 4, 6, 9]), False).tolist()
        scope = [0, *scope[1:]] if rng.random() < 0.4 else scope
        tables.append((scope, np.unique(cars[:, scope], axis=0)))
    return sizes, tables


def walk_times(shop: Configurator, rng: random.Random) -> list[float]:
    """Choose until nothing is open, then retract all."""
    times, valid = [], shop.valid_values()
    while names := [name for name, values in valid.items() if len(values) > 1]:
        name, started = rng.choice(names), time.perf_counter()
        shop.choose(name, rng.choice(valid[name]))
        valid = shop.valid_values()
        times.append(time.perf_counter() - started)
    for name in shop.choices:
        shop.retract(name)
    return times


def peer_step(sizes: list[int], tables: list[Table], choice: tuple[int, int]) -> str:
    """The usual way: a solve for each value that no earlier solution has shown."""
    from ortools.sat.python import cp_model

    model = cp_model.CpModel()
    x = [model.new_int_var(0, size - 1, "") for size in sizes]
    for scope, rows in tables:
        model.add_allowed_assignments([x[j] for j in scope], rows.tolist())
    model.add(x[choice[0]] == choice[1])
    unseen = {(j, value) for j, size in enumerate(sizes) for value in range(size)}
    solver, started = cp_model.CpSolver(), time.perf_counter()
    solver.parameters.num_workers = 1
    while unseen:
        j, value = unseen.pop()
        probe = model.clone()
        probe.add(probe.get_int_var_from_proto_index(x[j].index) == value)
        solver.parameters.max_time_in_seconds = max(started + PEER_SECONDS - time.perf_counter(), 0)
        status = solver.solve(probe)
        if status == cp_model.UNKNOWN:
            return f"> {1000 * PEER_SECONDS:,}"
        if status != cp_model.INFEASIBLE:
            unseen -= set(enumerate(solver.response_proto.solution))
    return report.figure(1000 * (time.perf_counter() - started))


def configuring(seed: int) -> str:
    print("configuring")
    sizes, tables = catalogue(seed)
    problem, rng = Problem(), random.Random(seed)
    x = [problem.int_var(0, size - 1) for size in sizes]
    for scope, rows in tables:
        problem.table([x[j] for j in scope], rows)
    shop = Configurator(problem)
    walks = [walk_times(shop, rng) for _ in range(WALKS)]
    steps = [seconds for walk in walks for seconds in walk]
    firsts = [walk[0] for walk in walks]
    ours = statistics.median(firsts), statistics.median(steps), max(steps)
    j = rng.randrange(len(x))
    peer = peer_step(sizes, tables, (j, rng.choice(shop.valid_values()[x[j].name])))
    rows = [
        ["pyct", *(report.figure(1000 * seconds) for seconds in ours)],
        ["CP-SAT", peer, "", ""],
    ]
    print(sum(len(rows) for _, rows in tables), "rows")
    return report.table(["milliseconds", "first step", "median step", "worst step"], rows)


if __name__ == "__main__":
    report.fill(workloads.ROOT / "docs" / "performance.md", {"configuring": configuring(1)})
