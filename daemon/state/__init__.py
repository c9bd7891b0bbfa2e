"""The state folder: what a daemon keeps on disk."""
