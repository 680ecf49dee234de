"""Other libraries' own constructions of each operation, as Qiskit circuits."""
