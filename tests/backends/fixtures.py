"""A pytest plugin for tests that need IonQ. PYTEST_DONT_REWRITE"""

import os

import pytest

from cirq_arith.backends.ionq import patience
from tests.backends.ionq import server as ionq_server


@pytest.fixture
def ionq(monkeypatch, tmp_path):
    """A loopback IonQ that the environment points at, with records in a fresh directory."""
    for name in list(os.environ):
        if "IONQ" in name or name.lower().endswith("_proxy"):
            monkeypatch.delenv(name)
    with ionq_server.serving() as server:
        monkeypatch.setenv("IONQ_REMOTE_HOST", server.url)
        monkeypatch.setenv("IONQ_API_KEY", ionq_server.KEY)
        monkeypatch.setenv("CIRQ_ARITH_JOBS", str(tmp_path / "jobs"))
        monkeypatch.setattr(patience, "FIRST_PAUSE", 0.001)
        yield server
    for path in tmp_path.rglob("*"):
        assert path.is_dir() or ionq_server.KEY.encode() not in path.read_bytes()
