"""OpenQASM 2 and 3.

| File | Job |
|---|---|
| `writing` | a circuit to text |
| `syntax` | text to a tree, by the `openqasm3` parser |
| `reading` | the tree's statements to a circuit |
| `definitions`, `standard` | the file's own gates, and those of the include files |
| `wires`, `numbers`, `conditions` | operands, angles and indices, and logic on measured bits |
"""
