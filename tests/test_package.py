import shlex
import subprocess
import sys
from pathlib import Path

import grimp
import networkx as nx
import pytest

import cirq_arith as ca
from cirq_arith.cli import build_parser

COMMANDS = build_parser()._subparsers._group_actions[0].choices


def python(code):
    done = subprocess.run(
        [sys.executable, "-c", code], cwd=Path(__file__).parents[1], capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_help_and_version_import_no_cirq():
    printed = python(f"""
import contextlib, sys
from cirq_arith.cli import main
for arguments in [["--version"], ["--help"], *([name, "--help"] for name in {list(COMMANDS)})]:
    with contextlib.suppress(SystemExit):
        main(arguments)
assert not {{"cirq", "numpy"}} & set(sys.modules)
""")
    assert printed.startswith(f"cirq-arith {ca.__version__}\n")


@pytest.mark.parametrize("name", COMMANDS)
def test_each_command_has_examples_that_parse(name):
    _, *examples = COMMANDS[name].epilog.replace("\\\n", " ").split("cirq-arith ")
    assert examples
    for example in examples:
        words = shlex.split(example.splitlines()[0].partition(">")[0], comments=True)
        assert build_parser().parse_args(words).handler


@pytest.mark.parametrize("imports", ["cirq, cirq_arith", "cirq_arith, cirq"])
def test_importing_is_enough_to_read_json(imports):
    stored = "tests/formats/fixtures/version_1.json"
    assert "DraperAddGate" in python(f"import {imports}; print(cirq.read_json('{stored}'))")


@pytest.mark.parametrize(
    "before",
    [
        "importlib.reload(cirq_arith)",
        "importlib.reload(cirq_arith._json_hook); importlib.reload(cirq_arith)",
        "sys.meta_path.insert(1, type('Old', (), {'find_module': lambda *_: None})())",
    ],
)
def test_importing_never_hinders_importing_cirq(before):
    stored = "tests/formats/fixtures/version_1.json"
    code = f"import importlib, sys, cirq_arith; {before}; import cirq"
    assert "DraperAddGate" in python(f"{code}; print(cirq.read_json('{stored}'))")


def test_every_public_name_exists_and_is_documented():
    for name in ca.__all__:
        assert getattr(ca, name).__doc__
    with pytest.raises(AttributeError, match="no attribute 'Table'"):
        _ = ca.Table


def test_no_modules_import_each_other_in_a_circle():
    """Imports within functions count, and so do those only for types."""
    found = grimp.build_graph("cirq_arith", cache_dir=None)
    imports = nx.DiGraph({m: found.find_modules_directly_imported_by(m) for m in found.modules})
    assert imports.has_edge("cirq_arith.cli.plot", "cirq_arith.experiments")  # within a function
    assert next(nx.simple_cycles(imports), None) is None
    assert not list(imports.predecessors("cirq_arith")), "nothing imports the package's top"
