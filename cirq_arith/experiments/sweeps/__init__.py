"""Sweeps: what to run, running it, and the file of results.

| Job | Files |
|---|---|
| What to run | `workloads`, `catalogue` and `own` are circuits, and `grid` lists the `points` |
| One point | `trials` adds the noise, and `scores` judges what the `engines` give |
| Other measures | `exact` by density matrix, and `entangled` the process fidelity at any width |
| All points | `running`, on one of the `executors` |
| The file | `results` is its format, and `journal` appends to it safely |
"""
