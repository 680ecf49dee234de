"""Checks a circuit against what it should do, at any width.

| File | Job |
|---|---|
| `expected` | what the meaning does to basis states, and which keep its promises |
| `inputs` | which inputs to try |
| `subjects` | the circuit under test, compiled or not |
| `verdict` | `verify`, and its account of a fault |
"""
