"""The public Python API."""

import sys
from functools import partial

import numpy as np
import pytest

import fzn_pyct
from fzn_pyct.api import PyctWarning, solve
from fzn_pyct.errors import InputError
from fzn_pyct.problem import Problem
from fzn_pyct.solving.run import Status
from models import declare, endless_improvement
from running import ROOT, succeed


def test_the_public_surface():
    assert sorted(fzn_pyct.__all__) == [
        *("InputError", "Problem", "PyctError", "PyctWarning", "Run", "Solution", "Status"),
        *("Variable", "__version__", "solve"),
    ]


def test_a_file_by_name_or_path_and_text():
    path = ROOT / "tests" / "samples" / "everything.fzn"
    for source in path, str(path), path.read_text():
        run = solve(source)
        assert run.status is Status.UNKNOWN
        (solution,) = run
        assert (solution["grid"], solution["s"], solution["b"]) == ([[3, -1], [3, 1]], {1, 2}, True)
        assert (solution.objective, run.status, run.best) == (2, Status.OPTIMAL, solution)


@pytest.mark.parametrize("convert", [np.asfortranarray, list, partial(np.array, dtype=np.uint8)])
def test_tables_of_any_layout(convert):
    problem = Problem()
    x, b = problem.int_var(0, 9, "x"), problem.bool_var("b")
    problem.table([x, b, 5], convert([[1, 0, 5], [2, 1, 5], [3, 1, 4], [4, 2, 5]]))
    found = [dict(s) for s in solve(problem, all_solutions=True)]
    assert sorted(found, key=str) == [{"x": 1, "b": False}, {"x": 2, "b": True}]


def test_constraints_by_name():
    problem = Problem()
    x = [problem.int_var(1, 9) for _ in range(3)]
    problem.add("pyct_all_different", x)
    problem.add("int_lin_le", np.array([1, 1, 1]), tuple(x), np.int32(12))
    problem.add("set_in", x[1], {4, 6})
    problem.add("set_in", x[2], range(2, 5))
    problem.search(x, "first_fail", "indomain_max")
    problem.maximize(x[0])
    (solution,) = solve(problem)
    assert [solution[v] for v in x] == [6, 4, 2]
    assert solution.objective == 6


def test_misuse_is_named():
    problem = Problem()
    x = problem.int_var(0, 1, "x")
    for action, cause in [
        (lambda: problem.int_var(0, 1, "x"), "declared twice"),
        (lambda: problem.table([x], [[1, 2]]), "shape"),
        (lambda: problem.table([x], [[0.5]]), "must hold integers"),
        (lambda: problem.table([Problem().bool_var()], [[1]]), "not a variable of this problem"),
        (lambda: problem.add("int_le", x, 2**70), "64 bits"),
    ]:
        with pytest.raises(InputError, match=cause):
            action()
    with pytest.raises(ValueError, match="gpu_mode"):
        solve(problem, gpu_mode="fast")


def test_warnings():
    with pytest.warns(PyctWarning, match="made_up") as caught:
        list(solve("solve :: made_up satisfy;"))
    assert caught[0].filename == __file__


def test_leaving_early_stops_the_search():
    with solve(declare(30, 0, 9) + "solve satisfy;", all_solutions=True) as run:
        assert next(run)["x"] == [0] * 30
    assert list(run) == []
    assert run.status is Status.SATISFIED


def test_ctrl_c_interrupts_and_keeps_the_best():
    program = f"""
import fzn_pyct, os, signal, threading
run = fzn_pyct.solve({endless_improvement()!r}, intermediate=True)
try:
    for solution in run:
        threading.Timer(0.2, os.kill, (os.getpid(), signal.SIGINT)).start()
except KeyboardInterrupt:
    print(run.best.objective, run.status.name)
"""
    result = succeed(sys.executable, "-c", program)
    assert (result.stdout, result.stderr) == ("16 SATISFIED\n", "")
