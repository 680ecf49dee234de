"""The ripple-carry constructions, each as `(top, a) += b` for `a` and `b` of one width.

Registers are least significant first here, as in the papers' figures. `top` takes the carry out.
Controls reach only the gates that write the sum: the carries are undone either way.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import NamedTuple

import cirq

from cirq_arith.gates.base import Wires, flip

Operations = Iterator[cirq.Operation]


def vbe(a: Wires, b: Wires, top: cirq.Qid, work: Wires, controls: Wires) -> Operations:
    """Vedral, Barenco and Ekert's CARRY and SUM blocks, as in section 2 of Draper's paper."""
    n = len(a)
    # Without a qubit for the carry into bit 0, the gates that it would control fall away.
    carries: list[Wires] = [()] * (n - len(work))
    carries += [(qubit,) for qubit in work]

    def carry(i: int, out: cirq.Qid, *extra: cirq.Qid) -> list[cirq.Operation]:
        passed_on = [flip(out, *extra, c, a[i]) for c in carries[i]]
        return [flip(out, *extra, b[i], a[i]), flip(a[i], b[i]), *passed_on]

    for i in range(n - 1):
        yield from carry(i, *carries[i + 1])
    yield from carry(n - 1, top, *controls)
    yield flip(a[-1], b[-1])
    for i in reversed(range(n)):
        if i < n - 1:
            yield from reversed(carry(i, *carries[i + 1]))
        yield from (flip(a[i], *controls, addend) for addend in (b[i], *carries[i]))


def genadder(a: Wires, b: Wires, top: cirq.Qid, work: Wires, controls: Wires) -> Operations:
    """Paul E. Black's NIST genadder: 7n - 6 gates for n > 1."""
    if controls:
        # Its savings come from leaving b in a while the carries are undone, which a control bars.
        yield from vbe(a, b, top, work, controls)
        return
    n, out = len(a), [*work, top]
    for i in range(n):
        yield from (flip(out[i], b[i], a[i]), flip(a[i], b[i]))
        if i:
            yield flip(out[i], out[i - 1], a[i])
    for i in reversed(range(n)):
        if i < n - 1:
            if i:
                yield flip(out[i], out[i - 1], a[i])
            yield from (flip(out[i], b[i], a[i]), flip(out[i], b[i]))
        if i:
            yield flip(a[i], out[i - 1])


def genadder_short(a: Wires, b: Wires, top: cirq.Qid, work: Wires, controls: Wires) -> Operations:
    """Genadder without its last gate and with its second gate moved to the end: 7n - 7."""
    gates = list(genadder(a, b, top, work, controls))
    yield from gates if controls or len(a) == 1 else [gates[0], *gates[2:-1], gates[1]]


def cuccaro(a: Wires, b: Wires, top: cirq.Qid, work: Wires, controls: Wires) -> Operations:
    """Cuccaro, Draper, Kutin and Moulton's MAJ and UMA (arXiv:quant-ph/0410184).

    The work qubit takes the carry out of bit 0, and b[i] that out of bit i.
    """
    n, out = len(a), [*work, *b[1:]]
    if n == 1:
        yield from (flip(top, *controls, b[0], a[0]), flip(a[0], *controls, b[0]))
        return
    yield flip(out[0], a[0], b[0])
    for i in range(1, n):
        yield from (flip(a[i], b[i]), flip(out[i - 1], b[i]), flip(b[i], a[i], out[i - 1]))
    yield flip(top, *controls, b[-1])
    for i in reversed(range(1, n)):
        carry = out[i - 1]
        yield flip(b[i], a[i], carry)
        if controls:
            yield from (flip(a[i], *controls, carry), flip(a[i], b[i]), flip(carry, b[i]))
        else:
            yield from (flip(carry, b[i]), flip(a[i], carry))
    yield from (flip(out[0], a[0], b[0]), flip(a[0], *controls, b[0]))


def takahashi(a: Wires, b: Wires, top: cirq.Qid, work: Wires, controls: Wires) -> Operations:
    """Takahashi, Tani and Kunihiro's adder with no work qubit (arXiv:0910.2530)."""
    n, out = len(a), [*b[1:], top]
    extra = [()] * (n - 1) + [tuple(controls)]
    yield from (flip(a[i], b[i]) for i in range(1, n))
    yield from (flip(out[i], *extra[i], b[i]) for i in reversed(range(1, n)))
    yield from (flip(out[i], *extra[i], a[i], b[i]) for i in range(n))
    for i in reversed(range(1, n)):
        yield from (flip(a[i], *controls, b[i]), flip(b[i], a[i - 1], b[i - 1]))
    yield from (flip(out[i], b[i]) for i in range(1, n - 1))
    yield flip(a[0], *controls, b[0])
    yield from (flip(a[i], b[i]) for i in range(1, n))


class Method(NamedTuple):
    """A construction, and the work qubits that it needs for n bits."""

    circuit: Callable[[Wires, Wires, cirq.Qid, Wires, Wires], Operations]
    work: Callable[[int], int]


METHODS = {
    "cuccaro": Method(cuccaro, lambda n: int(n > 1)),
    "takahashi": Method(takahashi, lambda n: 0),
    "vbe": Method(vbe, lambda n: n),
    "genadder": Method(genadder, lambda n: n - 1),
    "genadder_short": Method(genadder_short, lambda n: n - 1),
}
