import gc
import os

import cirq
import hypothesis
import numpy as np
import pytest

import cirq_arith

hypothesis.settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
hypothesis.settings.load_profile("seeded")


def pytest_configure():
    """The workers and the commands that tests start already fill the cores."""
    os.environ.setdefault("OMP_NUM_THREADS", "1")


def pytest_collection_finish():
    """Otherwise the garbage collector goes through all libraries and tests, over and over."""
    gc.freeze()
    gc.set_threshold(50_000, 20, 20)


@pytest.fixture(autouse=True)
def docstring_names(doctest_namespace):
    """Docstring examples assume the usual three imports."""
    doctest_namespace.update(ca=cirq_arith, cirq=cirq, np=np)
