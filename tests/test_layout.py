"""Import-linter checks Python's imports; this holds Cython's to the same layers."""

import re
import tomllib

from running import ROOT


def test_cimports_point_one_way():
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text())
    layers = settings["tool"]["importlinter"]["contracts"][0]["layers"]
    depths = {name: depth for depth, layer in enumerate(layers) for name in layer.split(" | ")}
    package = ROOT / "fzn_pyct"
    edges = {
        (path.relative_to(package).parts[0].split(".")[0], target)
        for path in [*package.rglob("*.py"), *package.rglob("*.pxd")]
        for target in re.findall(r"from (?:cython\.cimports\.)?fzn_pyct\.(\w+)", path.read_text())
        if path.name != "__init__.py"
    }
    assert ("table", "engine") in edges
    assert [(a, b) for a, b in edges if a != b and depths[a] >= depths[b]] == []
