"""An executor for tests, which spares them the start of a process."""

import concurrent.futures

import cirq_arith as ca


class SerialExecutor(concurrent.futures.Executor):
    """Runs each call at once, and counts them."""

    calls = 0

    def submit(self, function, /, *args, **kwargs):
        self.calls += 1
        future = concurrent.futures.Future()
        future.set_result(function(*args, **kwargs))
        return future


def sweep(**options):
    return ca.sweep(**{"executor": SerialExecutor(), "progress": False} | options)


def point(**options):
    """The only row of a sweep."""
    (row,) = sweep(**options).itertuples()
    return row
