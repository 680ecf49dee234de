"""A weighted sum, a product and a mean of signed fixed-point numbers."""

import cirq

import cirq_arith as ca

x = ca.Register("x", 3, signed=True, fraction_bits=1)
y = ca.Register("y", 2)

total = ca.result_register("total", [x, y], [3, -0.5])
product = ca.result_register("product", [x], [y])
mean = ca.result_register("mean", [x, y], [0.5, 0.5])

for out, op in [
    (total, ca.WeightedSum(total, [x, y], [3, -0.5])),
    (product, ca.QFTMultiply(product, x, y)),
    (mean, ca.Mean(mean, [x, y])),
]:
    circuit = cirq.Circuit(x.load(-1.5), y.load(3), op, out.measure())
    (value,) = out.values(ca.Simulator().run(circuit))
    print(f"{op.gate} with -1.5 and 3 gives {float(value)}")
