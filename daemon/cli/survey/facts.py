"""The facts of one network: what was read, its sizes and its weak points."""

from contextlib import suppress
from dataclasses import asdict
from typing import Any

from gmplsd.topology.documents import format_yaml
from gmplsd.topology.errors import InputError
from gmplsd.topology.formats import Options, OwnFormatError, Reading, read_topology
from gmplsd.topology.network import Network
from gmplsd.topology.progress import phase
from gmplsd.topology.weak_points import find_weak_points

_OWN_FORMAT = "scenario"


class Survey:
    """A network that was read from a file, a name or a scenario, with its weak points."""

    def __init__(self, source: str, options: Options) -> None:
        self.reading = _read(source, options)
        self.network = self.reading.network
        self.title = self.network.name or source
        with phase("Finding weak points"):
            self.weak = find_weak_points(self.network)

    def document(self) -> dict[str, Any]:
        """Everything, as JSON data."""
        network = self.network
        kms = [link.km for link in network.links.values()]
        degrees = [len(links) for links in network.links_at.values()]
        return {
            "version": 1,
            "name": network.name,
            "format": self.reading.format,
            "nodes": len(network.nodes),
            "links": len(network.links),
            "km": round(sum(kms), 1),
            "warnings": list(network.warnings),
            "notes": list(self.reading.notes),
            "srlgs": len(network.srlgs),
            "demands": len(network.demands),
            "wavelengths": network.wavelengths,
            **({"flexible": True} if network.flexible else {}),
            "parallel_links": _parallel_links(network),
            "link_km": _spread(kms),
            "degree": _spread(degrees),
            "assumed_lengths": None if self.reading.format == _OWN_FORMAT else self.reading.assumed,
            **asdict(self.weak),
            "node_list": [
                {"id": node.id, "lon": node.lon, "lat": node.lat} for node in network.nodes.values()
            ],
            "link_list": [
                {"id": link.id, "a": link.a, "b": link.b, "km": link.km, "srlgs": link.srlgs}
                for link in network.links.values()
            ],
        }

    @phase("Formatting")
    def as_yaml(self) -> str:
        """The network as a scenario."""
        from gmplsd.daemon.scenario import Scenario, dump_scenario

        document = dump_scenario(Scenario(self.network))
        keys = "version", "topology", "modulations", "failures"
        return format_yaml({key: document[key] for key in keys if document.get(key)})


@phase("Reading")
def _read(source: str, options: Options) -> Reading:
    if source != "demo":
        with suppress(OwnFormatError):
            return read_topology(source, **options)
    if any(value is not None for value in options.values()):
        raise InputError(
            "a scenario says how to read its source in `topology`, not by flags", source
        )
    from gmplsd.daemon.scenario import load_source

    return Reading(load_source(source).network, _OWN_FORMAT)


def _parallel_links(network: Network) -> int:
    pairs = {frozenset((link.a, link.b)) for link in network.links.values()}
    return len(network.links) - len(pairs)


def _spread(values: list[float] | list[int]) -> dict[str, float]:
    mean = round(sum(values) / len(values), 2) if values else 0
    return {"min": min(values, default=0), "mean": mean, "max": max(values, default=0)}
