import cirq
import hypothesis
import numpy as np
import pytest

import cirq_arith

hypothesis.settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
hypothesis.settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def docstring_names(doctest_namespace):
    """Docstring examples assume the usual three imports."""
    doctest_namespace.update(ca=cirq_arith, cirq=cirq, np=np)
