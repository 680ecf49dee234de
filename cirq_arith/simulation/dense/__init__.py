"""States with an amplitude for every basis state.

| File | Job |
|---|---|
| `vectors` | `Simulator`'s engine for states that have filled up |
| `sampling` | a compiled circuit by Cirq's density matrix, or by trajectories |
| `fusion` | fewer and larger channels for those two |
"""
