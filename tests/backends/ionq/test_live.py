"""One job on IonQ's real simulator. It never uses a QPU."""

import os

import pytest

from cirq_arith.backends import IonQSampler
from tests.backends.circuits import addition


@pytest.mark.skipif(
    os.environ.get("CIRQ_ARITH_LIVE_IONQ") != "1",
    reason="set CIRQ_ARITH_LIVE_IONQ=1 and IONQ_API_KEY to send a job to IonQ's simulator",
)
def test_ionqs_simulator_adds(monkeypatch, tmp_path):
    monkeypatch.setenv("CIRQ_ARITH_JOBS", str(tmp_path))
    circuit, a = addition(21, 26, width=6)
    sampler = IonQSampler("ionq_forte", backend="simulator", noise_model="ideal", timeout=600)
    assert a.counts(sampler.run(circuit, repetitions=100)) == {47: 100}
