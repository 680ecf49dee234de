"""What the objective "success" and the checks buy on Willow, for random inputs."""

from common import print_header, print_row, registers

import cirq_arith as ca

SHOTS = 100_000

if __name__ == "__main__":
    titles = "Gates, layers", "Right", "Gates, layers", "Right", "Kept", "Right if kept"
    print('The first two columns are for the objective "gates".\n')
    print_header("Adder", *titles)
    for method, bits in [
        ("draper", 6),
        ("draper", 8),
        ("draper", 12),
        *[("cuccaro", n) for n in (8, 16, 32)],
    ]:
        a, b = registers(bits, bits)
        circuit = [(ca.DraperAdd if method == "draper" else ca.RippleAdd)(a, b), a.measure()]
        cells = []
        for objective in ("gates", "success"):
            compiled = ca.compile_for(circuit, "willow_pink", objective=objective)
            lost = ca.error_budget(compiled, random=[a, b], shots=SHOTS)["lost"]["all"]
            cells += [
                f"{compiled.cost.two_qubit_gates}, {compiled.cost.two_qubit_depth}",
                f"{1 - lost:.3f}",
            ]
        options = {"target": "willow_pink", "samples": 10_000, "shots": SHOTS, "progress": False}
        row = ca.sweep(bits=bits, method=method, checks=True, **options).iloc[0]
        print_row(
            f"{method.title()}, {bits} bits",
            *cells,
            f"{row.kept:.3f}",
            f"{row.checked_success:.3f}",
        )
