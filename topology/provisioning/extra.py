"""Extra traffic."""

from gmplsd.topology.layout import Layout

riders = Layout.extra_traffic
