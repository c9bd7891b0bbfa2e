"""`Explanation`, what `explain` found."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal

from gmplsd.daemon.design.explain.entries import ExplanationData
from gmplsd.daemon.design.explain.text import explanation_blocks
from gmplsd.daemon.design.result import DesignResult
from gmplsd.metrics.report.blocks import Block
from gmplsd.metrics.report.formats import parse_formats
from gmplsd.metrics.report.serialising import NOT_WRITTEN
from gmplsd.topology.network import Network


@dataclass(frozen=True, kw_only=True, repr=False)
class Explanation(ExplanationData, DesignResult):
    """Why one connection has its figures, and what would help."""

    network: Network = field(compare=False, metadata=NOT_WRITTEN)

    def blocks(self) -> Iterable[Block]:
        return explanation_blocks(self)

    def to_image(self, kind: Literal["png", "svg", "pdf"] = "png") -> bytes:
        """The map of `explain --draw`."""
        from gmplsd.daemon.design.explain.map import route_map

        return route_map(self, self.network, parse_formats([kind])[0])

    def __repr__(self) -> str:
        return f"<Explanation of {self.connection!r}: {self.served.scheme}>"
