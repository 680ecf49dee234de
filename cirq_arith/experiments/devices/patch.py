"""Draws where a compiled circuit lies on its device."""

from __future__ import annotations

import collections

import cirq
import networkx as nx
import numpy as np
from matplotlib import colors, ticker
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from cirq_arith._progress import working
from cirq_arith.backends.wide import device_qubits
from cirq_arith.compiler import CompiledCircuit
from cirq_arith.experiments.plots import pictures
from cirq_arith.targets import Target


@working("Drawing")
def plot_patch(compiled: CompiledCircuit, *, out: pictures.Destination = None) -> Figure:
    """Draws the device, with its couplers coloured by their error and the circuit's part in bold.

    A qubit in use is named by the logical qubit that starts on it, and a coupler is the wider the
    more gates it runs. Where all qubits are coupled, only those in use are drawn.

    Args:
        compiled: From `compile_for` or a sampler's `compile`.
        out: A .png, .svg or .pdf file to save the figure in.
    """
    if not isinstance(compiled, CompiledCircuit):
        raise TypeError(f"Expected what compile_for returns, not a {type(compiled).__name__}.")
    pictures.check_name(out)
    target, used = compiled.target, device_qubits(compiled)
    gates = (op for op in compiled.circuit.all_operations() if not cirq.is_measurement(op))
    uses = collections.Counter(frozenset(op.qubits) for op in gates if len(op.qubits) == 2)
    couplers = [sorted(pair) for pair in (uses if target.all_to_all else target.couplers)]
    place = _places(target, used)
    errors = [target.coupler_error(*pair) for pair in couplers]
    shares = np.array([uses[frozenset(pair)] for pair in couplers]) / max(uses.values(), default=1)

    figure = Figure(figsize=(9, 7.5), layout="constrained")
    axes = figure.subplots()
    lines = LineCollection(
        [[place[qubit] for qubit in pair] for pair in couplers],
        array=errors,
        cmap="plasma",
        norm=colors.Normalize(0, max(errors, default=0) or 1),
        linewidths=np.where(shares, 2.5 + 6 * shares, 1) if not target.all_to_all else 3 * shares,
    )
    axes.add_collection(lines)
    figure.colorbar(lines, label="two-qubit error", shrink=0.6, format=ticker.PercentFormatter(1))
    axes.plot(*np.reshape(list(place.values()), (-1, 2)).T, "o", color="0.75", markersize=5)
    names = {qubit: str(logical) for logical, qubit in compiled.initial_layout.items()}
    box = {"boxstyle": "round", "facecolor": "white", "edgecolor": "0.2"}
    for qubit in used:
        name = names.get(qubit, "work")
        label = axes.annotate(name, place[qubit], ha="center", va="center", fontsize=7, bbox=box)
        label.set(**pictures.AS_TYPED)
    axes.set_title(
        f"{target.name}: {compiled.cost.qubits} of {len(target.qubits)} qubits, "
        f"{compiled.cost.two_qubit_gates} two-qubit gates",
        **pictures.AS_TYPED,
    )
    axes.set_aspect("equal")
    axes.set_axis_off()
    pictures.save(figure, out)
    return figure


def _places(target: Target, used: list[cirq.Qid]) -> dict[cirq.Qid, tuple[float, float]]:
    if target.all_to_all:
        layout = nx.circular_layout(used)
    elif all(isinstance(qubit, cirq.GridQubit) for qubit in target.qubits):
        layout = {q: (q.col, -q.row) for q in target.qubits if isinstance(q, cirq.GridQubit)}
    else:
        graph = nx.Graph(target.couplers)
        graph.add_nodes_from(target.qubits)
        layout = nx.spring_layout(graph, pos=nx.spectral_layout(graph), seed=0)
    return {qubit: (float(x), float(y)) for qubit, (x, y) in layout.items()}
