"""Teaches `cirq.read_json` the library's types, whether Cirq is imported first or later.

Importing Cirq here would be simpler, but it takes seconds, which `cirq-arith --help` must not.
"""

import importlib
import sys
from typing import Any


def _resolve(cirq_type: str) -> Any:
    if not cirq_type.startswith("cirq_arith."):
        return None
    return importlib.import_module("cirq_arith.formats.cirq_json").TYPES.get(cirq_type)


def _register() -> bool:
    """Adds the resolver once, if Cirq's list of them exists yet."""
    module = sys.modules.get("cirq.protocols.json_serialization")
    resolvers = getattr(module, "DEFAULT_RESOLVERS", None)
    if resolvers is not None and _resolve not in resolvers:
        resolvers.append(_resolve)
    return resolvers is not None


class _Watcher:
    """Is asked about each import, finds nothing, and only uses the occasion to `_register`.

    Cirq imports many modules after the one with the list. The watcher then stays in place, since
    removing it would make the import under way skip the next finder.
    """

    done = False

    def find_spec(self, *_: object, **__: object) -> None:
        self.done = self.done or _register()


_WATCHER = _Watcher()


def install() -> None:
    """Adds the resolver now, or while Cirq is imported."""
    if not _register() and _WATCHER not in sys.meta_path:
        sys.meta_path.insert(0, _WATCHER)
