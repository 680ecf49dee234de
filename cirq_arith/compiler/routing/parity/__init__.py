"""Schedules of CNOTs that run a Fourier block on a grid with no SWAP."""
