"""Measurement of the light: counters, the intervals around them, and verdicts."""
