"""Restarts that the model scripts, as MiniZinc's `on_restart` compiles them."""

import pytest

from fzn_pyct import Status, solve

options = pytest.mark.parametrize("options", [{}, {"learning": "on"}, {"threads": 2}], ids=str)
COUNTED = """
    var 1..5: status :: output_var; var 0..99: count :: output_var; var 0..99: before;
    var bool: first; var bool: later; var bool: enough; var 0..99: x :: output_var;
    constraint fzn_on_restart_status(status); constraint int_eq_reif(status, 1, first);
    constraint bool_not(first, later); constraint int_eq_imp(count, 0, first);
    constraint fzn_on_restart_last_val_int(count, before);
    constraint int_lin_eq_imp([1, -1], [count, before], 1, later);
    constraint int_le_reif(6, count, enough); constraint fzn_on_restart_complete(enough);
"""


@options
def test_each_restart_sees_the_last_solution_until_it_is_complete(options):
    text = f"""{COUNTED} var 0..99: best; constraint fzn_on_restart_sol_int(x, best);
        constraint int_lin_eq_imp([1, -1], [x, best], 5, later);
        solve :: int_search([x], input_order, indomain_min) maximize x;"""
    run = solve(text, all_solutions=True, time_limit=20, **options)
    found = [(s["status"], s["count"], s["x"]) for s in run]
    assert found == [(1, 0, 0), *((4, k, 5 * k) for k in range(1, 7))]
    assert run.status is Status.OPTIMAL


@options
def test_an_empty_neighbourhood_is_reported_and_proves_nothing(options):
    text = f"""{COUNTED} constraint fzn_on_restart_uniform_int(40, 49, x);
        var bool: early; constraint int_le_reif(count, 2, early);
        var 0..1: a; var 0..1: b; constraint int_ne_imp(a, b, early);
        constraint int_eq_imp(a, b, early); solve satisfy;"""
    found = [next(solve(text, seed=seed, time_limit=20, **options)) for seed in range(8)]
    assert {(s["status"], s["count"]) for s in found} == {(3, 3)}
    assert len({s["x"] for s in found}) > 2 and all(40 <= s["x"] < 50 for s in found)


def test_a_float_is_carried_over():
    text = f"""{COUNTED} var float: f; var float: kept :: output_var; constraint int2float(x, f);
        constraint fzn_on_restart_sol_float(f, kept);
        solve :: int_search([x], input_order, indomain_min) maximize x;"""
    assert [(s["x"], s["kept"]) for s in solve(text, time_limit=20)] == [(6, 5.0)]
