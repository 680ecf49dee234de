"""Refuses simulations that would not fit in memory, before any is taken."""

import contextlib
import sys
from pathlib import Path

import psutil

# Cirq keeps the state and three work buffers of the same size, and copies the state at the end.
_COPIES = 5
QUICK_STATE_QUBITS = 24  # beyond this, noisy shots of a state vector take hours


class TooLargeError(ValueError):
    """A state or a circuit has outgrown what its method holds."""


def available_memory() -> int:
    """Bytes that this process may still take: free memory, within any ulimit or cgroup cap."""
    limits = [psutil.virtual_memory().available]
    if sys.platform != "win32":
        import resource

        address_space = resource.getrlimit(resource.RLIMIT_AS)[0]
        if address_space != resource.RLIM_INFINITY:
            limits.append(address_space - psutil.Process().memory_info().vms)
    with contextlib.suppress(OSError, ValueError):  # no cgroup, or its cap reads "max"
        limits.append(int(Path("/sys/fs/cgroup/memory.max").read_text()))
    return max(0, min(limits))


def max_state_vector_qubits(bytes_per_entry: int = 8) -> int:
    """The widest state vector that fits in the available memory."""
    return max(0, (available_memory() // (_COPIES * bytes_per_entry)).bit_length() - 1)


def max_density_matrix_qubits(bytes_per_entry: int = 8) -> int:
    """The widest density matrix that fits in the available memory."""
    return max_state_vector_qubits(bytes_per_entry) // 2


def require_width(qubits: int, limit: int, method: str, instead: str) -> None:
    """Raises a `ValueError` that gives the limit and what to do `instead`, if it is passed."""
    if qubits > limit:
        raise ValueError(
            f"The circuit has {qubits} qubits, but {method} holds at most {limit} in the "
            f"{available_memory() / 2**30:.1f} GiB of memory that is free. {instead}"
        )


def require_records(shots: int, bits: int, bytes_per_shot: int) -> None:
    """Raises a `ValueError` if the results of so many shots would not fit."""
    if (size := shots * bytes_per_shot) > 2**24 and size > available_memory():
        raise ValueError(
            f"{shots:,} repetitions of {bits:,} measured bits do not fit in the "
            f"{available_memory() / 2**30:.1f} GiB of memory that is free. Take fewer at once."
        )
