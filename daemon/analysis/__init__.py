"""The analysis of a scenario, with no emulation: its layout, and its predictions."""
