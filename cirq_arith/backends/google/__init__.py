"""Runs circuits through Google's Quantum Engine, real or virtual."""
