"""Arithmetic modulo N: the gates, and a file for each construction."""
