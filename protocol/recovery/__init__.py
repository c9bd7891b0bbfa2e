"""Recovery: what the two ends of a lightpath do. The head end decides, and the tail end obeys."""
