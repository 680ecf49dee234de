"""Qrisp's constructions, with each of its adders."""

from __future__ import annotations

import functools
import itertools
import operator
from collections.abc import Callable, Iterator

import qrisp
from qrisp.alg_primitives.arithmetic import modular_arithmetic, uint_lt

from libraries.tasks import Entry, Task

# Its Cuccaro adder takes no slice of a register, and so serves none of the other operations.
ADDERS = {"fourier": qrisp.fourier_adder, "gidney": qrisp.gidney_adder}


def compiled(make_inputs: Callable[[], list], build: Callable, workspace: int = 0) -> Entry:
    """Qrisp's compiler exploits qubits in 0, so a ring of CYs hides the inputs from it."""
    inputs = make_inputs()
    qrisp.merge(inputs)
    qubits = [qubit for variable in inputs for qubit in variable.reg]
    pairs = list(itertools.pairwise([*qubits, qubits[0]]))
    for pair in pairs:
        qrisp.cy(*pair)
    results = build(*inputs)
    results = [] if results is None else results if isinstance(results, tuple) else [results]
    own = inputs[0].qs.compile(workspace=workspace)
    index = {qubit.identifier: place for place, qubit in enumerate(own.qubits)}
    # A remainder has a fraction bit. A top bit that no gate touches is not in the circuit.
    whole = (v.reg[-getattr(v, "exponent", 0) :] for v in (*inputs, *results))
    names = ([qubit.identifier for qubit in register] for register in whole)
    places = [[index[name] for name in itertools.takewhile(index.__contains__, n)] for n in names]
    kept = [instruction for instruction in own.data if instruction.op.name != "cy"]
    assert len(own.data) - len(kept) == len(pairs)
    own.data = kept
    return Entry(own.to_qiskit(), places[: len(inputs)], places[len(inputs) :], len(results) == 2)


def _in_place(change: Callable) -> Callable:
    return lambda *inputs: (change(*inputs), None)[1]


def _controlled_product(k: int, control: qrisp.QuantumBool, a: qrisp.QuantumModulus) -> None:
    with qrisp.control(control):
        a *= k


def _oracle(task: Task, times: Callable, x: qrisp.QuantumFloat, y: qrisp.QuantumFloat) -> None:
    @qrisp.auto_uncompute
    def sign(x: qrisp.QuantumFloat, y: qrisp.QuantumFloat) -> None:
        qrisp.z(times(x, y) == task.k if task.kind == "factors" else x * x + y * y < task.k)

    sign(x, y)


def constructions(task: Task) -> Iterator[tuple[str, Callable[[], Entry]]]:
    """Each construction's name, and a function that builds it."""
    n, k = task.bits, task.k

    def way(
        name: str, build: Callable, inputs: Callable | None = None, workspace: int = 0
    ) -> tuple:
        inputs = inputs or (lambda: [qrisp.QuantumFloat(n) for _ in task.ranges])
        return name, functools.partial(compiled, inputs, build, workspace)

    def residue(adder: Callable) -> list:
        control = [qrisp.QuantumBool()] * (len(task.ranges) - 1)
        return [*control, qrisp.QuantumModulus(task.modulus, inpl_adder=adder)]

    if task.kind == "less":
        yield way("<", operator.lt)
    elif task.kind == "below":
        yield way("<", lambda a: a < k)
    elif task.kind == "equal":
        yield from (way("==", lambda a: a == k, workspace=spare) for spare in (0, n))
    elif task.kind == "multiply":
        yield from (way("hybrid", operator.mul), way("sbp", qrisp.sbp_mult))
    elif task.holds:
        products = {
            "hybrid": operator.mul,
            "sbp": qrisp.gate_wrap(permeability="args", is_qfree=True)(qrisp.sbp_mult),
        }
        for (name, times), spare in itertools.product(products.items(), (0, 2 * n)):
            yield way(name, functools.partial(_oracle, task, times), workspace=spare)
    elif task.kind == "divide":
        yield way("thapliyal", qrisp.q_divmod)
    elif task.kind == "mod_multiply":
        montgomery = modular_arithmetic.qft_semi_cl_inpl_mult
        build = _in_place(lambda control, a: montgomery(a, k, ctrl=control[0]))
        yield way("montgomery", build, functools.partial(residue, qrisp.fourier_adder))
    for name, adder in ADDERS.items():
        modular = functools.partial(residue, adder)
        if task.kind == "less":
            yield way(name, functools.partial(uint_lt, inpl_adder=adder))
        elif task.kind == "below":
            yield way(name, functools.partial(uint_lt, b=k, inpl_adder=adder))
        elif task.kind == "add":
            yield way(name, _in_place(functools.partial(adder, k)))
        elif task.kind == "multiply":
            yield way(name, functools.partial(qrisp.q_int_mult, inpl_adder=adder))
        elif task.kind == "mod_add":
            yield way(name, _in_place(lambda a: operator.iadd(a, k)), modular)
        elif task.kind == "mod_multiply":
            yield way(name, functools.partial(_controlled_product, k), modular)
