"""States as sums of *branches*. Arithmetic moves basis states and makes no new ones, so few do.

A branch is an amplitude and a state for each wire. In all branches alike, a wire is one of these:

| The wire is | It has | It gets so by |
|---|---|---|
| *classical* | a bit in each branch, packed 64 to a word | |
| *held* | such a bit, and a one-qubit gate that waits | a gate of its own, such as H |
| *turned* | two amplitudes in each branch | a gate that classical wires control |

So a Toffoli is two operations on arrays, and a register between a QFT and its inverse adds no
branch. Only a control must be classical. Making it so *splits* each branch in two, unless the wire
has come back to 0 or 1. Then branches that have become equal are *merged*, which takes a sort.

Shots that have had the same errors and results so far form a *group*, with branches of its own. A
measurement forks each group whose shots come out both ways.

| File | Job |
|---|---|
| `bits`, `turned` | the two ways to store a wire |
| `state` | the branches of all groups, and the gates that keep their number |
| `splitting` | making a wire classical, and merging |
| `measuring` | chances, measurements and projections |
| `engine` | running instructions, and choosing which wire to split |

`simulation/wide` runs compiled circuits on the same states.
"""
