"""A spare capacity problem, and a plan that solves it."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from gmplsd.topology.network import Network, Route

Progress = Callable[[str, float], None]
"""Hears the name of the program being solved, and its gap so far."""

Flows = Mapping[str, Mapping[Route, int]]
"""By span, the units that take each detour. A detour runs from the span's `a` to its `b`."""


@dataclass(frozen=True)
class SpanProblem:
    """A planning problem: working units by span, and their eligible detours. A bridge has none."""

    network: Network
    working: Mapping[str, int]
    eligible: Mapping[str, Sequence[Route]]
    cuts: Sequence[Sequence[str]]
    """The single failures to survive, each as the spans that it takes down."""
    room: Mapping[str, int] = field(default_factory=dict)
    """The most spare units that a span can hold, where there is a limit."""


@dataclass(frozen=True)
class SpanPlan:
    """Each span's detours and spare units. `gap` is 0 for a proven optimum."""

    problem: SpanProblem
    method: str
    flows: Flows
    spare: Mapping[str, int]
    gap: float
    budget: float | None = None

    @property
    def cost(self) -> float:
        """Kilometres times spare units: the left side of equation 15."""
        links = self.problem.network.links
        return sum(links[span].km * units for span, units in self.spare.items())

    @property
    def bridges(self) -> list[str]:
        """The spans whose working units have no detour."""
        return [span for span in self.problem.working if span not in self.flows]

    @property
    def redundancy(self) -> float | None:
        """Spare units for each working unit."""
        working = sum(self.problem.working.values())
        return sum(self.spare.values()) / working if working else None

    @property
    def r1(self) -> float | None:
        """The share of working units that are restored when their span alone is cut."""
        working = self.problem.working
        total = sum(working.values())
        return 1 - sum(working[span] for span in self.bridges) / total if total else None


def surviving(flows: Mapping[Route, int], cut: Iterable[str]) -> dict[Route, int]:
    """The flows whose detours avoid every span of `cut`."""
    down = set(cut)
    return {detour: units for detour, units in flows.items() if down.isdisjoint(detour)}


def load(*flows: Mapping[Route, int]) -> Counter[str]:
    """The spare units that flows take on each span."""
    taken: Counter[str] = Counter()
    for flow in flows:
        for detour, units in flow.items():
            for span in detour:
                taken[span] += units
    return taken


def spare_needed(problem: SpanProblem, flows: Flows) -> Counter[str]:
    """The fewest spare units that carry the flows of every single failure: equation 13."""
    spare: Counter[str] = Counter()
    for cut in problem.cuts:
        spare |= load(*(surviving(flows.get(span, {}), cut) for span in cut))
    return spare
