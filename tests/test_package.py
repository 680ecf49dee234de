import multiprocessing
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
REQUIREMENTS = ["matplotlib.pyplot", "networkx", "pandas", "scipy.stats", "sympy"]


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


def assert_reads_json_after(imports):
    """In a new process. Where those are forked, Cirq's own requirements are imported just once."""
    has_fork = "forkserver" in multiprocessing.get_all_start_methods()
    context = multiprocessing.get_context("forkserver" if has_fork else "spawn")
    context.set_forkserver_preload(REQUIREMENTS)
    stored = Path(__file__).parent / "formats/fixtures/version_1.json"
    code = f"""
import importlib, sys
assert not {{"cirq", "cirq_arith"}} & set(sys.modules)
{imports}
assert "DraperAddGate" in str(cirq.read_json({str(stored)!r}))
"""
    process = context.Process(target=exec, args=(code, {}))
    process.start()
    process.join()
    assert process.exitcode == 0


@pytest.mark.parametrize("imports", ["cirq, cirq_arith", "cirq_arith, cirq"])
def test_importing_is_enough_to_read_json(imports):
    assert_reads_json_after(f"import {imports}")


@pytest.mark.parametrize(
    "before",
    [
        "importlib.reload(cirq_arith)",
        "importlib.reload(cirq_arith._json_hook); importlib.reload(cirq_arith)",
        "sys.meta_path.insert(1, type('Old', (), {'find_module': lambda *_: None})())",
    ],
)
def test_importing_never_hinders_importing_cirq(before):
    assert_reads_json_after(f"import cirq_arith; {before}; import cirq")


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
