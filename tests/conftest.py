import pytest
from hypothesis import settings

from mrvkit import Registry
from support import run_mrv

settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=60)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def registry():
    return Registry.installed()


@pytest.fixture
def mrv(tmp_path, monkeypatch):
    """Runs the command in an empty folder, with ./mrv.db as its ledger."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("MRV_LEDGER", raising=False)
    monkeypatch.setenv("MRV_USER", "analyst")
    return run_mrv
