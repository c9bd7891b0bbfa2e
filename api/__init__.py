"""gmplsd: a GMPLS control-plane emulator. docs/python.md describes this package."""
