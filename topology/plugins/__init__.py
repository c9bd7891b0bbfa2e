"""Plug-ins: algorithms that are registered by name, and carried to other processes."""
