"""The last stage: the device's own gates, on its best qubits, in moments."""
