"""The FlatZinc files that are measured. All are seeded."""

import re
import subprocess
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from instances.generate import GRIDS, generate

ROOT = Path(__file__).parent.parent
WORDS = Path("/usr/share/dict/american-english")  # Debian's wamerican


def write_paper_instance(path: Path, name: str, seed: int) -> None:
    data = path.with_suffix(".dzn")
    data.write_text(generate(name, seed))
    model = ROOT / "instances" / ("orienteering.mzn" if name in GRIDS else "bounded_knapsack.mzn")
    flags = [
        "--solver",
        ROOT / "benchmarks" / "portable.msc",
        "-c",
        "--no-output-ozn",
        "--fzn",
        path,
    ]
    subprocess.run(["minizinc", *flags, model, data], check=True)


def write_tables(
    path: Path, count: int, top: int, tables: Iterable[tuple[Any, Iterable[Any]]], selection: str
) -> None:
    """Variables in 0..top; each table is its rows and the scopes that it constrains."""
    with path.open("w") as out:
        constraints = []
        for number, (rows, scopes) in enumerate(tables):
            out.write(f"array [1..{rows.size}] of int: rows{number} = [")
            for part, chunk in enumerate(np.array_split(rows.ravel(), rows.size // 10**6 + 1)):
                out.write("," * bool(part) + ",".join(map(str, chunk.tolist())))
            out.write("];\n")
            constraints += [f"gecode_table_int({_names(scope)}, rows{number})" for scope in scopes]
        out.writelines(f"var 0..{top}: v{i} :: output_var;\n" for i in range(count))
        out.writelines(f"constraint {constraint};\n" for constraint in constraints)
        search = f"int_search({_names(range(count))}, {selection}, indomain_min, complete)"
        out.write(f"solve :: {search} satisfy;\n")


def _names(scope: Iterable[int]) -> str:
    return f"[{', '.join(f'v{i}' for i in scope)}]"


def write_network(
    path: Path, seed: int, count: int, values: int, arity: int, tables: int, share: float
) -> None:
    """Random tables, each allowing about `share` of all combinations."""
    rng = np.random.default_rng(seed)
    allowed = (np.argwhere(rng.random([values] * arity) < share) for _ in range(tables))
    network = ((rows, [rng.choice(count, arity, replace=False)]) for rows in allowed)
    write_tables(path, count, values - 1, network, "input_order")


def write_word_square(path: Path, side: int) -> None:
    """Every row and column is a word."""
    words = re.findall(rb"(?m)^[a-z]{%d}$" % side, WORDS.read_bytes())
    rows = np.frombuffer(b"".join(words), np.uint8).reshape(-1, side) - ord("a")
    grid = np.arange(side * side).reshape(side, side)
    write_tables(path, grid.size, 25, [(rows, [*grid, *grid.T])], "first_fail")


def write_tall_table(path: Path, seed: int, rows: int) -> None:
    cells = np.random.default_rng(seed).integers(1000, size=(rows, 10))
    write_tables(path, 10, 999, [(cells, [range(10)])], "input_order")


def write_long_model(path: Path, seed: int, length: int) -> None:
    """Many short constraints, each of which is decided as it is posted."""
    steps = np.random.default_rng(seed).integers(-5, 6, length).tolist()
    with path.open("w") as out:
        out.write("var 0..0: level_0 :: output_var;\n")
        for i in range(1, length + 1):
            out.write(f"var -99999..99999: level_{i} :: var_is_introduced;\n")
            out.write(f"var bool: high_{i} :: var_is_introduced :: is_defined_var;\n")
        for i, step in enumerate(steps, 1):
            out.write(f"constraint int_lin_eq([1, -1], [level_{i}, level_{i - 1}], {step});\n")
            out.write(f"constraint int_le_reif(0, level_{i}, high_{i}) :: defines_var(high_{i});\n")
        out.write("solve satisfy;\n")


def write_open_model(path: Path, seed: int, length: int) -> None:
    """Many short constraints that stay as propagators, and a contradiction in place of search."""
    others = np.random.default_rng(seed).integers(0, length, length).tolist()
    with path.open("w") as out:
        for i in range(length):
            out.write(f"var 0..1000: level_{i} :: var_is_introduced;\n")
            out.write(f"var bool: low_{i} :: var_is_introduced :: is_defined_var;\n")
        for i, other in enumerate(others[1:], 1):
            pair = f"level_{i}, level_{i - 1}"
            out.write(f"constraint int_le_reif({pair}, low_{i}) :: defines_var(low_{i});\n")
            out.write(f"constraint int_lin_le([2, 3, -1], [{pair}, level_{other}], 3500);\n")
            out.write(f"constraint bool_clause([low_{i}, low_{i - 1}], [low_{other}]);\n")
        # Only propagation finds this, so no solver can stop posting early.
        out.write("constraint int_lt(level_0, level_1);\nconstraint int_lt(level_1, level_0);\n")
        out.write("solve satisfy;\n")
