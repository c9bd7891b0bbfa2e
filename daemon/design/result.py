"""The base class of explanations and improvements."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import Any

from gmplsd.metrics.report.blocks import Block
from gmplsd.metrics.report.serialising import dump


class DesignResult(ABC):
    """A result that is printed as its command prints it, and shows itself in a notebook."""

    @abstractmethod
    def blocks(self) -> Iterable[Block]:
        """Its lines and tables."""

    def to_dict(self) -> dict[str, Any]:
        """The document that its command prints with `--json`."""
        return dump(self)

    def __str__(self) -> str:
        from gmplsd.metrics.report.terminal import as_text

        return as_text(self.blocks())

    def _repr_html_(self) -> str:
        from gmplsd.metrics.report.notebook import as_html

        return as_html(self.blocks())
