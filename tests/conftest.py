import json
import os
from dataclasses import dataclass

import pytest
from hypothesis import HealthCheck, settings

from chebhw.cli.main import main

# Seeded either way. The long mode is `pytest tests/properties --hypothesis-profile long`.
settings.register_profile("quick", derandomize=True, deadline=None, max_examples=10, suppress_health_check=HealthCheck)
settings.register_profile("long", settings.get_profile("quick"), max_examples=700)
settings.load_profile("quick")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item, call):
    """With CHEBHW_NO_SKIPS set, as in CI, a test that cannot run is a failure."""
    report = yield
    if report.skipped and os.environ.get("CHEBHW_NO_SKIPS"):
        report.outcome = "failed"
        report.longrepr = f"skipped, which CHEBHW_NO_SKIPS forbids: {report.longrepr}"
    return report


@dataclass
class Result:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    """Runs a command line in an empty folder, and checks its exit status."""
    monkeypatch.chdir(tmp_path)

    def run(line, *more, status=0):
        result = Result(main([*line.split(), *map(str, more)]), *capsys.readouterr())
        assert result.status == status, result.err
        assert "a bug in chebhw" not in result.err
        return result

    return run
