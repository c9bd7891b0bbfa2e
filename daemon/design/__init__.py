"""From an answer to a design: why a connection has its figures, and what to change."""
