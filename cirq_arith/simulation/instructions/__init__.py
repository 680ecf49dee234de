"""A circuit as a list of small instructions on numbered wires, which the engines run.

| File | Job |
|---|---|
| `kinds` | the instructions |
| `gates` | a Cirq gate as instructions |
| `channels` | a noise channel as what seldom strikes, and what happens otherwise |
| `reading` | a whole circuit, with its measurements and classical control |
| `lookahead` | what the rest of the list will do to a wire |
"""
