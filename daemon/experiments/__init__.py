"""Experiments on a scenario: runs, rare-event sampling, drills, sweeps and the papers."""

MOST_JOBS = 256
