"""Runs a logical circuit on a target: simulated here, at IonQ, or on Google's engine."""

from cirq_arith.backends.checks import postselect
from cirq_arith.backends.google.sampler import GoogleSampler
from cirq_arith.backends.ionq.job import IonQJob
from cirq_arith.backends.ionq.sampler import IonQSampler
from cirq_arith.backends.live import fetch_target
from cirq_arith.backends.local import LocalSampler

__all__ = ["GoogleSampler", "IonQJob", "IonQSampler", "LocalSampler", "fetch_target", "postselect"]
