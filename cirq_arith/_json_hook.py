"""Teaches `cirq.read_json` the library's types, whether Cirq is imported first or later.

Importing Cirq here would be simpler, but it takes seconds, which `cirq-arith --help` must not.
"""

from __future__ import annotations

import importlib
import sys
from collections.abc import Sequence
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

_MODULE = "cirq.protocols.json_serialization"


def _resolve(cirq_type: str) -> Any:
    if not cirq_type.startswith("cirq_arith."):
        return None
    return importlib.import_module("cirq_arith.formats.cirq_json").TYPES.get(cirq_type)


class _Finder:
    """Finds Cirq's JSON module as Python would, and adds the resolver once it has run."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name != _MODULE:
            return None
        specs = (
            other.find_spec(name, path, target) for other in sys.meta_path if other is not self
        )
        spec: Any = next(filter(None, specs))
        run = spec.loader.exec_module

        def exec_module(module: ModuleType) -> None:
            run(module)
            module.DEFAULT_RESOLVERS.append(_resolve)

        spec.loader.exec_module = exec_module
        sys.meta_path.remove(self)
        return spec


def install() -> None:
    """Adds the resolver now, or when Cirq is imported."""
    if _MODULE in sys.modules:
        sys.modules[_MODULE].DEFAULT_RESOLVERS.append(_resolve)
    else:
        sys.meta_path.insert(0, _Finder())
