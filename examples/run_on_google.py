"""Adds 2 and 3 on Google's Quantum Virtual Machine, for each published processor.

With --project and --processor it runs on a real Willow processor instead.
"""

import argparse

import cirq
import cirq_google

import cirq_arith as ca

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--project", help="a Google Cloud project with access to Quantum Engine")
parser.add_argument("--processor", help="the processor's id in that project")
args = parser.parse_args()

a, b = ca.Register("a", 3), ca.Register("b", 2)
circuit = cirq.Circuit(a.load(2), b.load(3), ca.DraperAdd(a, b), a.measure())

if args.project:
    engine = cirq_google.Engine(project_id=args.project)
    samplers = [ca.GoogleSampler("willow_pink", engine=engine, processor_id=args.processor)]
else:
    samplers = [ca.GoogleSampler(name) for name in ("willow_pink", "weber", "rainbow")]

for sampler in samplers:
    counts = a.counts(sampler.run(circuit, repetitions=1000))
    print(f"{sampler.target.name}: most frequent sums {counts.most_common(3)}")
