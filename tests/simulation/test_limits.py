import pytest

from cirq_arith.simulation import limits


def test_the_limits_follow_the_free_memory(monkeypatch):
    monkeypatch.setattr(limits, "available_memory", lambda: 2**30)
    assert (limits.max_state_vector_qubits(), limits.max_density_matrix_qubits()) == (24, 12)
    limits.require_width(12, 12, "a density matrix", "Sample instead.")
    with pytest.raises(ValueError, match=r"13 qubits.*at most 12 in the 1.0 GiB.*Sample instead"):
        limits.require_width(13, 12, "a density matrix", "Sample instead.")
