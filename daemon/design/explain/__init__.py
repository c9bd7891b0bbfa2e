"""Why one connection has its figures, and what would help."""
