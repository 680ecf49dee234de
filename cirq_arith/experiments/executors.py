"""Places to run the points of a sweep: local processes, or a Dask cluster."""

import concurrent.futures
import contextlib
import multiprocessing
import multiprocessing.connection
import os
import signal
import sys
import threading
from collections.abc import Iterator

from cirq_arith.simulation.limits import available_memory

_BYTES_PER_WORKER = 2**30
_CONNECT_SECONDS = 10


def default_workers() -> int:
    """One for each core that this process may use, as far as the memory goes."""
    cores = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
    return max(1, min(cores, available_memory() // _BYTES_PER_WORKER))


@contextlib.contextmanager
def local_executor(workers: int) -> Iterator[concurrent.futures.Executor]:
    """Processes that stop at once when the block is left, or when this process is killed."""
    # A fork neither imports Cirq again nor needs a `__main__` guard in the caller's script.
    context = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
    stop, trigger = context.Pipe(duplex=False)
    with stop, trigger:
        pool = concurrent.futures.ProcessPoolExecutor(workers, context, _start_worker, (stop,))
        try:
            yield pool
        except BaseException:
            trigger.send(None)
            raise
        finally:
            pool.shutdown()


def _start_worker(stop: multiprocessing.connection.Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle
    parent = multiprocessing.parent_process()
    assert parent is not None

    def watch() -> None:
        multiprocessing.connection.wait([stop, parent.sentinel])
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


@contextlib.contextmanager
def dask_executor(address: str) -> Iterator[concurrent.futures.Executor]:
    """The workers of the Dask scheduler at `address`."""
    try:
        import distributed
    except ImportError:
        raise RuntimeError("A scheduler needs Dask: install cirq-arith[dask].") from None
    if not address.strip():  # Dask would start a cluster of its own
        raise ValueError("The scheduler's address is empty. It looks like tcp://127.0.0.1:8786.")
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise OSError(f"No Dask scheduler answers at {address}: {error}") from None
    with client:
        try:
            yield client.get_executor(pure=False)
        except (distributed.KilledWorker, concurrent.futures.CancelledError) as error:
            raise RuntimeError(
                f"The Dask cluster at {address} lost a point. The same command resumes. {error}"
            ) from error
