"""`Improvement`, what `improve` found."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from gmplsd.daemon.design.improve.entries import ImprovementData
from gmplsd.daemon.design.improve.text import improvement_blocks
from gmplsd.daemon.design.result import DesignResult
from gmplsd.daemon.scenario.model import Scenario
from gmplsd.metrics.report.blocks import Block
from gmplsd.metrics.report.serialising import NOT_WRITTEN
from gmplsd.topology.names import counted


@dataclass(frozen=True, kw_only=True, repr=False)
class Improvement(ImprovementData, DesignResult):
    """The changes to a scenario, what remains out of reach, and the checks of the result."""

    scenario: Scenario = field(compare=False, metadata=NOT_WRITTEN)
    """The changed scenario, which every call of the package takes."""

    def failures(self) -> list[str]:
        """What `--strict` fails for: all that theory, the drill or the run has against it."""
        found = [f"{each.connection} is out of reach: {each.reason}" for each in self.out_of_reach]
        found += self.drill.failures()
        return found + (self.confirmation.failures() if self.confirmation else [])

    def blocks(self) -> Iterable[Block]:
        return improvement_blocks(self)

    def __repr__(self) -> str:
        sizes = counted(len(self.fibres), "new fibre"), counted(len(self.changes), "change")
        return f"<Improvement: {', '.join(sizes)}, {len(self.out_of_reach):,} out of reach>"
