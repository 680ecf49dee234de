import gc
import os

import cirq
import hypothesis
import numpy as np
import pytest

import cirq_arith

hypothesis.settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
hypothesis.settings.load_profile("seeded")


def pytest_configure(config):
    """Workers inherit this. They already have a core each, so more threads would only wait."""
    if config.getoption("numprocesses", None):
        os.environ.setdefault("OMP_NUM_THREADS", "1")


def pytest_collection_finish():
    """Keeps the garbage collector from walking Cirq and thousands of cases again and again."""
    gc.freeze()
    gc.set_threshold(50_000)


@pytest.fixture(autouse=True)
def docstring_names(doctest_namespace):
    """Docstring examples assume the usual three imports."""
    doctest_namespace.update(ca=cirq_arith, cirq=cirq, np=np)
