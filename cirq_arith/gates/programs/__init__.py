"""Constructions as programs: nested parts on numbered wires, which can be counted unbuilt.

A construction is a function that returns parts. An adder of any width is a few `Loop`s over its
bits, so counting it looks at one turn of each loop, and only decomposing it runs them all.

| File | Holds |
|---|---|
| `parts` | what a program is made of |
| `numbers` | the operands that constructions take |
| `census` | a program's gates and price, from its structure |
| `gate` | the gate that has one program for each `method`, and chooses among them |
"""
