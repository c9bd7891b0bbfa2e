"""The lists of a scenario that ask for service, each built after those that it may name."""

from collections.abc import Callable
from functools import partial
from typing import Any

from gmplsd.daemon.scenario import spec
from gmplsd.daemon.scenario.demands import add_demand, build_traffic
from gmplsd.daemon.scenario.findings import Findings, Kind
from gmplsd.daemon.scenario.references import references
from gmplsd.daemon.scenario.root import Root
from gmplsd.daemon.scenario.services import Catalogue
from gmplsd.topology.schemes import TRAITS, Protection
from gmplsd.topology.services import Services, Traffic

_MAKES: dict[str, tuple[Kind, ...]] = {
    "groups": ("group",),
    "connections": ("connection",),
    "demands": ("group", "connection"),
    "traffic": (),
}


def build_services(root: Root, catalogue: Catalogue, findings: Findings) -> Services:
    """The groups, connections and traffic of a scenario. The first two go in the catalogue too."""
    traffic: list[Traffic] = []

    def add_each(key: str, add: Callable[[Any], None], *, extra: bool = False) -> None:
        for index, entry in enumerate(getattr(root, key)):
            if key != "connections" or _is_extra(entry) == extra:
                place = findings.under(key, index)
                if not place.attempt(partial(add, entry), references(entry, catalogue)):
                    findings.lose(*_MAKES[key], name=getattr(entry, "id", None))

    def add_connection(entry: spec.Connection) -> None:
        catalogue.add(catalogue.connection(entry))

    add_each("groups", lambda entry: catalogue.add(catalogue.group(entry)))
    add_each("connections", add_connection)
    add_each("demands", lambda entry: add_demand(entry, catalogue))
    add_each("connections", add_connection, extra=True)  # last, after whatever it may ride
    add_each("traffic", lambda entry: traffic.append(build_traffic(entry, catalogue)))
    return root.onto(
        Services(),
        groups=tuple(catalogue.groups.values()),
        connections=tuple(catalogue.connections.values()),
        traffic=tuple(traffic),
    )


def _is_extra(entry: spec.Connection) -> bool:
    return bool(entry.protection and TRAITS[Protection(entry.protection)].extra)
