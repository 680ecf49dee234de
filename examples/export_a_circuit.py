"""Writes one ripple adder as OpenQASM 3, as a jaQuzzi listing and as Cirq JSON."""

import cirq

import cirq_arith as ca

adder = ca.RippleAdd(ca.Register("sum", 3), ca.Register("input", 2), method="genadder")

print(ca.to_qasm(adder, version=3))
print(ca.to_jaquzzi(adder))
print("Read back from JSON:", cirq.read_json(json_text=cirq.to_json(adder)))
