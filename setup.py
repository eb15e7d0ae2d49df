"""Compile each module that imports from `cython` or has its directive line, and put the MiniZinc
files in the wheel."""

import os
import platform
import re
from pathlib import Path

from Cython.Build import cythonize
from Cython.Compiler import Errors, Options
from setuptools import Extension, find_packages, setup
from setuptools.command.build_py import build_py

PACKAGE = Path("fzn_pyct")
JOBS = os.cpu_count() or 1
FLAGS = ["-O3", "-g0", "-fno-strict-aliasing", "-fvisibility=hidden"]
FLAGS += ["-fsigned-char", "-ffp-contract=off"]  # so that ARM computes what x86 does
if platform.machine() == "x86_64":
    FLAGS.append("-mpopcnt")  # vectors are chosen at run time; POPCNT is on every CPU since 2008
DIRECTIVES = {
    "language_level": 3,
    "infer_types": True,
    "cdivision": True,
    "binding": False,
    "auto_pickle": False,
    "emit_code_comments": False,
}
# A function that returns a C type cannot raise unless it says `@exceptval(check=True)`. One that
# returns an object always can, which Cython would point out for each of them.
Options.get_directive_defaults()["exceptval"] = None, False
Errors.LEVEL = 2


class BuildWithMiniZincFiles(build_py):
    def run(self) -> None:
        super().run()
        share = Path(self.build_lib, PACKAGE, "share")
        self.copy_tree("mzn-lib", str(share / "mzn-lib"))
        self.copy_file("solver.msc", str(share / "solver.msc"))


def compiled_modules() -> list[Extension]:
    return [
        Extension(
            ".".join(source.with_suffix("").parts),
            [str(source)],
            include_dirs=[str(PACKAGE / "engine"), str(source.parent)],
            depends=[str(PACKAGE / "engine" / "words.h"), *map(str, source.parent.glob("*.h"))],
            extra_compile_args=FLAGS + os.environ.get("PYCT_CFLAGS", "").split(),
        )
        for source in sorted(PACKAGE.rglob("*.py"))
        if re.search(r"(?m)^(from cython\b|# cython:)", source.read_text(encoding="utf-8"))
    ]


if __name__ == "__main__":
    setup(
        packages=find_packages(include=["fzn_pyct*"]),
        package_data={"": ["*.lark", "*.cu", "py.typed"]},
        include_package_data=False,
        ext_modules=cythonize(
            compiled_modules(),
            cache=os.environ.get("CYTHON_CACHE_DIR", False),
            build_dir="build/c",
            compiler_directives=DIRECTIVES,
            nthreads=JOBS,
        ),
        cmdclass={"build_py": BuildWithMiniZincFiles},
        options={"build_ext": {"parallel": JOBS}},
    )
