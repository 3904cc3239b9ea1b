import os
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture
def data():
    return ROOT / "data"


@pytest.fixture
def cutest():
    folder = Path(os.environ.get("EIPA_SHARED_DIR", ROOT.parent / "shared"), "cutest")
    if not folder.is_dir():
        pytest.skip(f"{folder} is absent")
    return folder


def pytest_sessionfinish(session):
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if os.environ.get("EIPA_FAIL_SKIPPED_TESTS") in ("1", "ON") and reporter.stats.get("skipped"):
        session.exitstatus = pytest.ExitCode.TESTS_FAILED
