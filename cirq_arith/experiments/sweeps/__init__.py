"""Sweeps: what to run, running it, and the file of results.

| Job | Files |
|---|---|
| What to run | `workloads`, `catalogue` and `own` are circuits, and `grid` lists the `points` |
| One point | `trials` adds the noise, `engines` and `exact` simulate, and `scores` judges |
| All points | `running`, on one of the `executors` |
| The file | `results` is its format, and `journal` appends to it safely |
"""
