"""Settings for every test."""

import os
from pathlib import Path

import pytest

from fzn_pyct.posting.constraints import import_families

import_families()

pytest.register_assert_rewrite("explanations", "fuzz", "harness", "running", "table_cases")

TESTS = Path(__file__).parent


@pytest.fixture(scope="session", autouse=True)
def private_home(tmp_path_factory):
    """Tests neither read nor change the user's caches and solver configurations."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.mktemp("cache")))
        patch.setenv("MZN_SOLVER_PATH", str(TESTS.parent))
        yield


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome = "failed"
        report.longrepr = f"CI allows no skip: {report.longrepr}"
    return report
