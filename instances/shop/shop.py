"""Configure a bicycle at a prompt: python shop.py [FOLDER]. Needs pandas."""

import sys
from pathlib import Path
from typing import Any

import pandas as pd
from sheets import TRUTHS, SheetError, read_sheet

from fzn_pyct import Configurator, Problem, PyctError

BUDGET = 900
HELP = "NAME = VALUE chooses, `undo NAME` retracts, `done` gives the cheapest bicycle."


def open_shop(folder: Path) -> Configurator:
    problem, columns = Problem(), {}
    for path in sorted(folder.glob("*.csv")):
        try:
            columns |= problem.frame(pd.DataFrame(read_sheet(path)))
        except PyctError as error:
            raise SheetError(f"{path}: {error}") from None
    prices = [x for name, x in columns.items() if name.endswith("price")]
    if not prices:
        raise SheetError(f"{folder}: no CSV file has a column whose name ends in 'price'")
    problem.require(sum(prices) <= BUDGET)
    problem.minimize(sum(prices))
    return Configurator(problem)


def typed(text: str, example: Any) -> Any:
    """As a value of the example's type, if it is one."""
    if isinstance(example, bool):
        return TRUTHS.get(text.lower(), text)
    return int(text) if isinstance(example, int) and text.isdecimal() else text


def converse(shop: Configurator) -> None:
    every_value = shop.valid_values()
    if not all(every_value.values()):
        raise SheetError(f"the sheets allow no bicycle within {BUDGET}")
    print(HELP)
    while True:
        for name, values in shop.valid_values().items():
            print(f"{'*' if name in shop.choices else ' '} {name}: {', '.join(map(str, values))}")
        line = input("> ").strip()
        name, equals, text = (part.strip() for part in line.partition("="))
        try:
            if line == "done" and (bicycle := shop.complete()) is not None:
                print(*(f"{name}: {value}" for name, value in bicycle.items()), sep="\n")
                print("total:", bicycle.objective)
                return
            if equals:
                shop.choose(name, typed(text, every_value.get(name, [""])[0]))
            elif line.startswith("undo "):
                shop.retract(line.removeprefix("undo ").strip())
            else:
                print(HELP)
        except PyctError as error:
            print(f"No: {error}")


if __name__ == "__main__":
    sys.stdout.reconfigure(errors="backslashreplace")  # a terminal may lack a label's letters
    try:
        converse(open_shop(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parent))
    except (SheetError, PyctError) as error:
        sys.exit(f"shop: {error}")
    except (EOFError, KeyboardInterrupt):
        print()
