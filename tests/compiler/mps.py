"""A small matrix-product-state simulator, for circuits too wide for a state vector.

It shares nothing with the compiler: it sees only the matrices of the native gates.
"""

import cirq
import numpy as np


class MatrixProductState:
    """Starts as the sum over `branches` of an amplitude times the set of qubits that are 1."""

    def __init__(self, qubits, branches):
        self.order, count = list(qubits), len(branches)
        self.tensors = [np.zeros((count, 2, count), dtype=complex) for _ in qubits]
        for tensor, qubit in zip(self.tensors, qubits):
            for index, (_, ones) in enumerate(branches):
                tensor[index, int(qubit in ones), index] = 1
        amplitudes = [amplitude for amplitude, _ in branches]
        self.tensors[0] = np.tensordot(amplitudes, self.tensors[0], 1)[None]
        self.tensors[-1] = self.tensors[-1].sum(axis=2, keepdims=True)

    def apply(self, op):
        sites = [self.order.index(qubit) for qubit in op.qubits]
        if len(sites) == 1:
            self.tensors[sites[0]] = cirq.unitary(op) @ self.tensors[sites[0]]
            return
        low, high = sorted(sites)
        steps = range(high - 1, low, -1)
        for site in steps:
            self._on_pair(site, cirq.unitary(cirq.SWAP))
        self._on_pair(low, cirq.Circuit(op).unitary([self.order[low], self.order[high]]))
        for site in reversed(steps):
            self._on_pair(site, cirq.unitary(cirq.SWAP))

    def _on_pair(self, site, matrix):
        pair = np.tensordot(self.tensors[site], self.tensors[site + 1], 1)
        left, right = pair.shape[0], pair.shape[-1]
        pair = (matrix @ pair.reshape(left, 4, right)).reshape(2 * left, 2 * right)
        u, values, v = np.linalg.svd(pair, full_matrices=False)
        kept = values > 1e-11 * values[0]
        roots = np.sqrt(values[kept])
        self.tensors[site] = (u[:, kept] * roots).reshape(left, 2, -1)
        self.tensors[site + 1] = (roots[:, None] * v[kept]).reshape(-1, 2, right)

    def amplitude(self, ones):
        row = np.ones(1)
        for qubit, tensor in zip(self.order, self.tensors):
            row = row @ tensor[:, int(qubit in ones)]
        return row.item()
