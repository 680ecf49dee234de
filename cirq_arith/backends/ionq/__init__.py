"""Runs circuits through IonQ's API."""
