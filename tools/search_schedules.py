"""Regenerates cirq_arith/compiler/routing/parity/schedules.json. Needs g++.

    python tools/search_schedules.py --fresh              # everything: about two hours on one core
    python tools/search_schedules.py --effort 5 "add 8+8" # try to shorten some

Without --fresh, the search also starts from the stored schedules, and keeps them unless it finds
better. A schedule is stored only once it has been replayed.
"""

from __future__ import annotations

import argparse
import concurrent.futures
import json

import cirq
from annealing import Solution, anneal
from families import FAMILIES
from seeds import seeds

from cirq_arith.compiler.blocks.deferring import Deferred
from cirq_arith.compiler.blocks.reading import BlockCircuit
from cirq_arith.compiler.routing.parity import stored
from cirq_arith.compiler.routing.parity.paulis import Network

_ROUNDS_PER_GATE = 25


def _search(name: str, known: dict, effort: float, beam: int, seed: int) -> dict:
    """The exact schedule and then each cutoff's, which starts from the one before."""
    width, operation, arguments = FAMILIES[name]
    entries, previous = {}, None
    for cutoff in range(width, 1, -1):
        (block,) = BlockCircuit(
            Deferred(cirq.Circuit(operation(*arguments, cutoff=cutoff))), "cz"
        ).blocks
        network = Network(block)
        nodes = dict(enumerate(range(len(network.wires))))
        starts = [previous] if previous else []
        if entry := known.get(network.form()):
            starts.append(
                Solution(tuple(map(tuple, entry["cells"])), stored.parse_moves(entry["moves"]))
            )
        starts = [start for start in starts if network.run(nodes, start.moves)]
        built = sorted(seeds(block, network, seed), key=Solution.price)
        starts += built[: 1 if previous else 4]
        best = min(starts, key=Solution.price)
        rounds = int(effort * _ROUNDS_PER_GATE * len(best.moves) / (4 if previous else 1))
        for attempt in range(16):
            found = anneal(network, starts, rounds, beam, 16 * seed + attempt)
            starts = [best := min(best, found, key=lambda s: (len(s.moves), s.price()))]
            if not previous or len(best.moves) < len(previous.moves):  # a cutoff must pay
                break
        if not network.run(nodes, best.moves):
            raise AssertionError(f"The schedule for {name} with cutoff {cutoff} does not replay.")
        entries[network.form()] = {
            "for": name + (f", cutoff {cutoff}" if previous else ""),
            "cells": best.cells,
            "moves": stored.moves_text(best.moves),
        }
        previous = best
    return entries


def _load() -> dict:
    return json.loads(stored.PATH.read_text(encoding="utf-8"))


def _save(entries: dict) -> None:
    ordered = sorted(entries.items(), key=lambda item: item[1]["for"])
    lines = (f'"{form}": {json.dumps(entry, separators=(",", ":"))}' for form, entry in ordered)
    partial = stored.PATH.with_suffix(".partial")
    partial.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")
    partial.replace(stored.PATH)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("names", nargs="*", help="what to search for (default: everything)")
    parser.add_argument("--fresh", action="store_true", help="ignore the stored schedules")
    parser.add_argument("--effort", type=float, default=1, help="scales the time (default: 1)")
    parser.add_argument("--beam", type=int, default=100, help="of each search (default: 100)")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--workers", type=int)
    args = parser.parse_args()
    if unknown := set(args.names) - set(FAMILIES):
        parser.error(f"unknown: {', '.join(unknown)}. Choose from {', '.join(FAMILIES)}")
    known = {} if args.fresh else _load()
    with concurrent.futures.ProcessPoolExecutor(args.workers) as pool:
        names = args.names or FAMILIES
        jobs = {pool.submit(_search, n, known, args.effort, args.beam, args.seed): n for n in names}
        for job in concurrent.futures.as_completed(jobs):
            found = job.result()
            _save(_load() | found)
            print(jobs[job], [len(entry["moves"].split()) for entry in found.values()], flush=True)


if __name__ == "__main__":
    main()
