"""A file for each family of FlatZinc constraints. Importing one registers its names."""

import importlib
import pkgutil

_COMMON = "linear", "logic", "tables"  # the others take a tenth of a short run to import


def import_families(common_only: bool = False) -> None:
    for name in _COMMON if common_only else [m.name for m in pkgutil.iter_modules(__path__)]:
        importlib.import_module(f"{__name__}.{name}")
