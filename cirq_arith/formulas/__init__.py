"""Python expressions as operations.

| Step | File | Gives |
|---|---|---|
| Parse | `spelling`, `text` | what was typed, as Python's syntax |
| Read | `reading` | a `tree` of integer operations, each with its range |
| Plan | `algebra` | polynomials in *variables*: inputs, and values that need qubits of their own |
| Build | `building` | a program that computes each variable once, and uncomputes it at the end |
| Wrap | `gates`, `formula` | the gates, and the `Formula` that users hold |
"""

from cirq_arith.formulas.formula import Formula, PhaseOracle
from cirq_arith.formulas.gates import FormulaAddGate, PhaseOracleGate

__all__ = ["Formula", "FormulaAddGate", "PhaseOracle", "PhaseOracleGate"]
