"""Seeded data for the knapsack and orienteering models: generate.py SET [--seed N] > data.dzn"""

import argparse
import itertools
import operator
import random

# Items, the largest count of one, and rows, as ranges; then the items outside the table.
KNAPSACKS = {
    "lin_b": ((80, 150), 600, (5_000, 10_000), 1),
    "lin_eb": ((100, 200), 800, (5_000, 15_000), 1),
    "ge": ((100, 150), 2_000, (10_000, 15_000), 0),
}
GRIDS = {f"op{side}": side for side in range(7, 11)}
SETS = [*KNAPSACKS, *GRIDS]


def knapsack(name: str, rng: random.Random, small: bool) -> str:
    """The capacity is the weight of one row, so there is a solution."""
    item_range, largest, row_range, spares = KNAPSACKS[name]
    items, rows = rng.randint(*item_range), rng.randint(*row_range)
    if small:
        items, rows, largest = items // 12, rows // 100, largest // 20
    most = [rng.randint(largest // 2, largest) for _ in range(items)]
    fillings = [[rng.randint(0, top) for top in most] for _ in range(rows)]
    weight = [rng.randint(1, 100) for _ in range(spares + items)]
    planted = [0] * spares + rng.choice(fillings)
    return (
        f"items = {items};\nspares = {spares};\nrows = {rows};\n"
        f"capacity = {sum(map(operator.mul, weight, planted))};\n"
        f"most = {[1] * spares + most};\nweight = {weight};\nfillings = [|\n"
        + "|\n".join(",".join(map(str, row)) for row in fillings)
        + "|];\n"
    )


def orienteering(side: int, rng: random.Random, small: bool) -> str:
    """A random shortest way from corner to corner is kept free of obstacles."""
    moves = [1, side] * (side - 1)
    rng.shuffle(moves)
    way = set(itertools.accumulate(moves, initial=0))
    reward = [
        -1 if c not in way and rng.random() < 0.2 else rng.randint(0, 9) for c in range(side**2)
    ]
    steps = len(moves) + (0 if small else 4)
    return f"side = {side};\nsteps = {steps};\nbound = {7 * steps};\nreward = {reward};\n"


def generate(name: str, seed: int, small: bool = False) -> str:
    rng = random.Random(f"{name} {seed}")
    data = (
        knapsack(name, rng, small) if name in KNAPSACKS else orienteering(GRIDS[name], rng, small)
    )
    return f"% generate.py {name} --seed {seed}{' --small' * small}\n{data}"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("set", choices=SETS)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--small", action="store_true", help="an example that is solved at once")
    arguments = parser.parse_args()
    print(generate(arguments.set, arguments.seed, arguments.small), end="")
