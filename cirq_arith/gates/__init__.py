"""What to compute. Gates know no hardware. Each family lists its own public names."""

from cirq_arith.gates.base import RepeatedGate as RepeatedGate
from cirq_arith.gates.clifford_t import to_clifford_t as to_clifford_t
from cirq_arith.gates.counting import Resources as Resources
from cirq_arith.gates.counting import resources as resources
from cirq_arith.gates.fourier import *
from cirq_arith.gates.interface import primitives as primitives
from cirq_arith.gates.operations import *
from cirq_arith.gates.qudits import *
from cirq_arith.gates.toffoli import *
