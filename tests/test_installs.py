"""Installs into clean environments outside the checkout. Each one compiles the package."""

import os
import shutil
import sys
from functools import partial
from pathlib import Path

import pytest

from running import ROOT, assert_registers, need_program, run, succeed

pytestmark = pytest.mark.install


def find_python(version):
    pyenv = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv"), "versions")
    for path in [*pyenv.glob(f"{version}.*/bin/python"), shutil.which(f"python{version}")]:
        if path and run(path, "--version").returncode == 0:
            return path
    return pytest.skip(f"needs python{version}")


@pytest.fixture(scope="module")
def source_package(tmp_path_factory):
    folder = tmp_path_factory.mktemp("source")
    succeed("git", "clone", "--quiet", ROOT, folder / "clone")
    succeed(sys.executable, "-m", "build", "--sdist", "--outdir", folder, folder / "clone")
    (archive,) = folder.glob("*.tar.gz")
    return archive


# Each form and each version, but not each pair: an install takes minutes.
@pytest.mark.parametrize(
    ("version", "form"), [("3.11", "source"), ("3.11", "git"), ("3.13", "wheel")]
)
def test_install_register_and_solve(version, form, source_package, tmp_path):
    need_program("minizinc", "Debian's minizinc")
    environment = tmp_path / "mon répertoire" / "env"
    succeed(find_python(version), "-m", "venv", environment)
    quickly = {"PYCT_CFLAGS": "-O0"}  # this is about packaging, so optimising is time lost
    pip = partial(
        succeed,
        environment / "bin" / "python",
        "-m",
        "pip",
        cwd=tmp_path,
        timeout=1200,
        env=quickly,
    )
    target = f"git+{ROOT.as_uri()}" if form == "git" else source_package
    if form == "wheel":
        pip("wheel", "--no-deps", "--no-cache-dir", source_package)
        (target,) = tmp_path.glob("*.whl")
    pip("install", "--no-compile", target)
    assert_registers(environment / "bin", tmp_path)
