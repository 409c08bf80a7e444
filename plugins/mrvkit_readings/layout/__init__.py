"""Stage 2: finds a table's header, and which of its columns hold times and numbers."""
