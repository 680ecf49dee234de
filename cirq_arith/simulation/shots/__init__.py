"""Runs instructions for many shots, on branches or on vectors.

| File | Job |
|---|---|
| `runs` | the loop over instructions, and which shots share a state |
| `strikes` | where the noise strikes, drawn ahead |
| `kraus` | what it does there |
| `records` | the measured bits |
"""
