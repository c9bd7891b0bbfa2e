"""The answers of `gmplsd route`, as plain data. One request's failure never stops the others."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from itertools import combinations
from typing import Any

from gmplsd.topology.failures import Risk
from gmplsd.topology.network import Route
from gmplsd.topology.reach import reaches
from gmplsd.topology.routing.results import Found, NoRoute
from gmplsd.topology.routing.router import Router
from gmplsd.topology.routing.wavelengths import Assigner
from gmplsd.topology.spectrum import Wavelengths, occupy

Answer = dict[str, Any]


@dataclass
class Answerer:
    """A survey of routes: `count` disjoint ones for each pair of ends, or its `ranks` best.

    With an `assigner`, each route takes its wavelengths from those that earlier ones left.
    """

    router: Router
    count: int = 1
    ranks: int = 1
    least_overlap: bool = False
    avoid: Collection[str] = ()
    assigner: Assigner | None = None
    _busy: dict[str, Wavelengths] = field(default_factory=dict, init=False)

    def answer(self, source: str, target: str) -> list[Answer]:
        """One answer for each rank."""
        try:
            best = self.router.search(source, target, self.count, self.avoid)
        except NoRoute as refusal:
            return [self._describe(source, target, self._fall_back(source, target), refusal)]
        if self.ranks == 1:
            return [self._describe(source, target, best)]
        ranking = self.router.ranking(source, target, self.avoid)
        return [
            self._describe(source, target, found, rank=rank)
            for rank, found in zip(range(1, self.ranks + 1), ranking, strict=False)
        ]

    def _fall_back(self, source: str, target: str) -> Found:
        """The most that can be offered where the request cannot be met."""
        most = min(self.count - 1, len(self.router.network.links_at[source]))
        for count in range(most, 0, -1):
            try:
                if count == 1 and self.least_overlap:
                    return self.router.least_overlapping(source, target, self.avoid)
                return self.router.search(source, target, count, self.avoid)
            except NoRoute:
                continue
        return Found((), proven=True)

    def _describe(
        self, source: str, target: str, found: Found, refusal: NoRoute | None = None, rank: int = 1
    ) -> Answer:
        router, network = self.router, self.router.network
        route, *backups = found.routes or ((),)
        shared = [
            risk for pair in combinations(found.routes, 2) for risk in router.shared_risks(*pair)
        ]
        answer = {
            "from": source,
            "to": target,
            "rank": rank,
            "links": list(route) or None,
            "nodes": network.nodes_on(source, route) if route else None,
            "km": network.km(route) if route else None,
            "reliability": router.reliability(route) if route else None,
            "backup": list(backups[0]) if backups else None,
            "backups": [list(backup) for backup in backups],
            "both_down": router.both_down(route, backups[0]) if backups else None,
            "shared": _names(shared),
            "proven": found.proven,
            "reason": refusal.reason if refusal else None,
            "cut": _names(refusal.risks if refusal else ()),
        }
        if network.limits_reach:
            answer["within_reach"] = [reaches(network, each) for each in found.routes]
        if self.assigner:
            answer["wavelengths"] = self._light(self.assigner, route) if route else None
            answer["backup_wavelengths"] = [self._light(self.assigner, each) for each in backups]
        return answer

    def _light(self, assigner: Assigner, route: Route) -> list[int] | None:
        path = assigner.light(route, self._busy)
        if path is None:
            return None
        occupy(self._busy, path.channels)
        return list(path.wavelengths)


def _names(risks: Sequence[Risk]) -> list[str]:
    return [f"{risk.kind}:{risk.id}" for risk in risks]
