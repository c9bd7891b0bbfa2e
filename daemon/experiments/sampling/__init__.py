"""Rare-event sampling: which faults to inject, and what weight to give to what follows."""
