"""Places to run the points of a sweep: local processes, or a Dask cluster."""

import concurrent.futures
import contextlib
import logging
import multiprocessing
import multiprocessing.connection
import os
import signal
import sys
import threading
from collections.abc import Iterator
from typing import Any

from cirq_arith._progress import silence
from cirq_arith.simulation.limits import available_memory

_BYTES_PER_WORKER = 2**30
_CONNECT_SECONDS = 10
_WINDOWS_WORKERS = 61  # the most that Python can wait for there


class LocalPool(concurrent.futures.ProcessPoolExecutor):
    """Processes that no Ctrl-C reaches, even while they start."""

    def submit(self, fn: Any, /, *args: Any, **kwargs: Any) -> concurrent.futures.Future:
        if not hasattr(signal, "pthread_sigmask"):
            return super().submit(fn, *args, **kwargs)
        # A worker starts here, and inherits the mask.
        usual = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
        try:
            return super().submit(fn, *args, **kwargs)
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, usual)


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
        workers = min(workers, _WINDOWS_WORKERS) if sys.platform == "win32" else workers
        pool = LocalPool(workers, context, _start_worker, (stop,))
        try:
            yield pool
        except BaseException:
            trigger.send(None)
            raise
        finally:
            pool.shutdown()


def _start_worker(stop: multiprocessing.connection.Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle
    silence()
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
        raise RuntimeError('A scheduler needs Dask: pip install "dask[distributed]"') from None
    if not address.strip():  # Dask would start a cluster of its own
        raise ValueError("The scheduler's address is empty. It looks like tcp://127.0.0.1:8786.")
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise OSError(f"No Dask scheduler answers at {address}: {error}") from None
    # Dask logs a traceback for each connection that it loses. One message says it all.
    usual = logging.root.manager.disable
    logging.disable()
    try:
        with client:
            yield client.get_executor(pure=False)
    except (distributed.KilledWorker, concurrent.futures.CancelledError) as error:
        raise RuntimeError(
            f"The Dask cluster at {address} lost a point, or its scheduler. The same command "
            f"resumes. {error}".rstrip()
        ) from error
    finally:
        logging.disable(usual)
