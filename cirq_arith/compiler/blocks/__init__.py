"""The first stage: a circuit, read into steps and blocks on numbered wires."""
