"""Plots success against error rate for adders with the full and the approximate QFT.

Dropping the smallest rotations costs a little accuracy and saves many noisy gates, so the
approximate adder wins once gates fail often enough. The plot is saved in the current directory.
"""

import cirq_arith as ca

if __name__ == "__main__":
    table = ca.sweep(
        bits=16,
        cutoff=[4, 6, "full"],
        noise="depolarizing",
        rate=[1e-5, 1e-4, 3e-4, 1e-3, 3e-3, 1e-2],
        samples=200,
    )
    print(table.pivot(index="rate", columns="cutoff", values="success"))
    ca.plot_sweep(table, panels="rate", out="full_against_approximate.png")
    print("Saved in full_against_approximate.png.")
