"""The Prometheus exporter. docs/metrics.md describes every series."""

from gmplsd.metrics.exporter.scrape import CONTENT_TYPE, expose
from gmplsd.metrics.exporter.snapshot import LinkUse, Pace, Snapshot

__all__ = ["CONTENT_TYPE", "LinkUse", "Pace", "Snapshot", "expose"]
