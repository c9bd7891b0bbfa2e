"""What follows from a scenario without emulating it: its layout, and its predictions."""
