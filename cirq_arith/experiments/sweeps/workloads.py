"""What a sweep studies, and the Fourier and ripple circuits among that. `catalogue` has others."""

import bisect
import dataclasses
import functools
import itertools
import random
from collections.abc import Callable, Sequence
from typing import TypeAlias

import cirq
import numpy as np

import cirq_arith.gates as gates
from cirq_arith.gates.toffoli import ripples
from cirq_arith.registers import Register

Inputs: TypeAlias = str | tuple[int, ...]

METHODS = ("draper", *ripples.METHODS)
INPUTS = ("random", "worst", "superposition", "entangled")

# What an inverse QFT loses at this cutoff is below a float's precision at any width allowed here.
_EXACT_CUTOFF = 36


@dataclasses.dataclass(frozen=True)
class Workload:
    """One arithmetic circuit.

    Attributes:
        operation: "add" is `a += b`, "multiply" is `out += a * b` from 0, and "qft" transforms `a`.
        method: The construction, or "" for a Fourier multiplier and the QFT.
        bits: The width of each operand.
        cutoff: The cutoff of a Fourier circuit.
        half_carry: Whether a cut circuit has that correction.
    """

    operation: str
    method: str
    bits: int
    cutoff: int | None
    half_carry: bool

    @property
    def is_ripple(self) -> bool:
        """Whether the circuit may have Toffoli gates, and takes no cutoff."""
        return self.method not in ("", "draper")

    def simplified(self) -> "Workload":
        """The same circuit, with no cutoff if that cuts nothing."""
        if self.cutoff is not None and self.cutoff < len(self._registers()[0]):
            return self
        return dataclasses.replace(self, cutoff=None, half_carry=False)

    def settings(self) -> dict[str, object]:
        """The columns that name the circuit."""
        fields = {field.name: getattr(self, field.name) for field in dataclasses.fields(Workload)}
        return fields | {"cutoff": self.cutoff or "full"}

    def modulus(self) -> int | None:
        """What the inputs are promised to stay below, if anything."""
        return None

    def limit(self) -> int:
        """What each operand stays below."""
        return self.modulus() or 1 << self.bits

    def all_values(self) -> list[tuple[int, ...]]:
        """The operands of every valid basis input."""
        return list(itertools.product(range(self.limit()), repeat=len(self.operands())))

    @property
    def is_dynamic(self) -> bool:
        """Whether the circuit measures or resets before its end."""
        return False

    def operands(self) -> list[Register]:
        """The registers that hold inputs."""
        return [Register(name, self.bits) for name in ("a" if self.operation == "qft" else "ab")]

    def _registers(self) -> list[Register]:
        out = [Register("out", 2 * self.bits)] if self.operation == "multiply" else []
        return [*out, *self.operands()]

    def registers(self) -> list[list[cirq.Qid]]:
        """The qubits of all registers, the one that holds the result first."""
        return list(map(list, self._registers()))

    def circuit(self) -> cirq.AbstractCircuit:
        """The gates under study."""
        return cirq.Circuit(self._gate())

    def _gate(self) -> cirq.Operation:
        first, *others = self._registers()
        if self.operation == "qft":
            return gates.QFT(first, cutoff=self.cutoff, without_reverse=True)
        if self.is_ripple:
            return gates.RippleAdd(first, others[0], method=self.method)
        if self.operation == "add":
            return gates.DraperAdd(first, others[0], cutoff=self.cutoff, half_carry=self.half_carry)
        return gates.QFTMultiply(first, *others, cutoff=self.cutoff, half_carry=self.half_carry)

    def decoder(self) -> list[cirq.Operation]:
        """Perfect gates that turn the right output into a basis state, if it is not one."""
        if self.operation != "qft":
            return []
        return [gates.QFT(*self._registers(), cutoff=_EXACT_CUTOFF, without_reverse=True) ** -1]

    def answer(self, *operands: int) -> int:
        """The right value of the first register, after the decoder."""
        if self.operation == "multiply":
            return operands[0] * operands[1]
        return sum(operands) % 2**self.bits

    def joined(self, operands: Sequence[int]) -> int:
        """The number that the bits of some operands spell in a row."""
        return functools.reduce(lambda high, low: high << self.bits | low, operands, 0)

    def image(self, *operands: int) -> int:
        """The right bits of all `registers` in a row: the answer, and any operands kept."""
        kept = _kept_operands(self)
        return self.joined([self.answer(*operands), *operands[len(operands) - kept :]])

    def values(self, inputs: Inputs, samples: int, seed: int) -> list[tuple[int, ...]]:
        """The operands of each basis input. They are the same for every method and cutoff."""
        count = len(self.operands())
        if inputs == "worst":
            ones = 2**self.bits - 1
            return [(ones, 1) if self.operation == "add" else (ones,) * count]
        if isinstance(inputs, tuple):
            return [inputs[:count]]
        rng = random.Random(f"{seed} {self.operation} {self.bits}")
        return [tuple(rng.getrandbits(self.bits) for _ in range(count)) for _ in range(samples)]

    def superpositions(self, samples: int, seed: int) -> np.ndarray:
        """For each sample, a uniformly random one-qubit state for each qubit of the operands."""
        shape = samples, self.bits * len(self.operands()), 2, 2
        states = np.random.default_rng([seed, self.bits]).normal(size=shape) @ [1, 1j]
        return states / np.linalg.norm(states, axis=2, keepdims=True)


@functools.lru_cache(64)
def _kept_operands(workload: Workload) -> int:
    return len(workload.registers()) - 1


@functools.lru_cache(1024)
def size_of(workload: Workload) -> gates.Resources:
    """The qubits and gates of a workload, without building it."""
    return gates.resources(workload.circuit())


def narrower(workload: Workload, fits: Callable[[gates.Resources], bool]) -> str:
    """Advice for a workload that is too large, with the most bits at which it fits."""

    def is_too_large(bits: int) -> bool:
        return not fits(size_of(dataclasses.replace(workload, bits=bits).simplified()))

    most = 0
    if workload.operands():  # the user's own circuit is known only at its width
        most = bisect.bisect_left(range(2, workload.bits), True, key=is_too_large) + 1
    return f"Use at most {most} bits." if most > 1 else f"Use fewer bits than {workload.bits}."
