"""Signalling: every node on a lightpath holds its state, passes its messages on and reports."""
