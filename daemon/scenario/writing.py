"""A scenario as plain data again, which builds back to an equal scenario."""

import os
from contextlib import suppress
from dataclasses import asdict, fields
from pathlib import Path
from typing import Any

from gmplsd.daemon.scenario import actions
from gmplsd.daemon.scenario.model import Origin, Scenario
from gmplsd.daemon.scenario.root import VERSION
from gmplsd.topology.costs import Costs
from gmplsd.topology.failures import NEVER, Attempts, Distribution, Failures, Risk
from gmplsd.topology.modulation import Modulation
from gmplsd.topology.network import External, Link, Network, Node, Srlg
from gmplsd.topology.services import (
    DEFAULT_CLASS,
    Connection,
    Group,
    Policy,
    Routing,
    ServiceClass,
    SpanPlanning,
    Traffic,
)
from gmplsd.topology.timing import UNLIMITED, NodeTiming, Signalling, Timing
from gmplsd.topology.units import format_duration

Data = dict[str, Any]

_DURATIONS = {
    "detection", "hold_off", "processing", "cross_connect", "per_km", "flooding", "mttf", "mttr",
    "time", "retransmit", "refresh", "hello", "time_limit", "recovery_limit", "wait_to_restore",
    "delay", "jitter", "lasting", "path_timeout", "origination_interval", "dead",
}  # fmt: skip
_KEYS = {"lasting": "for", "sender": "from"}


def dump_scenario(scenario: Scenario) -> Data:
    """A self-contained document: the network and every connection are written out in full."""
    services, grid = scenario.services, scenario.network.flexible
    spans = _changes(services.spans, SpanPlanning())
    document = {
        "version": VERSION,
        "name": scenario.name,
        "seed": scenario.seed,
        "duration": format_duration(scenario.duration),
        "topology": _network(scenario.network),
        "modulations": [_modulation(each) for each in (grid.modulations if grid else ())],
        "failures": _changes(scenario.network.failures, Failures()),
        "timing": _changes(scenario.timing, Timing()),
        "attempts": _changes(scenario.attempts, Attempts()),
        "signalling": _changes(scenario.signalling, Signalling()),
        "preemption": services.preemption,
        "routing": _changes(services.routing, Routing()),
        "spans": spans | ({"routes": "all"} if services.spans.routes is None else {}),
        "costs": _changes(scenario.costs, Costs()),
        "classes": {n: _changes(c, ServiceClass(n)) for n, c in services.classes.items()},
        "groups": [_group(group) for group in services.groups],
        "connections": [dump_connection(connection) for connection in services.connections],
        "traffic": [_traffic(traffic) for traffic in services.traffic],
        "events": [{"at": format_duration(at), **dump_action(act)} for at, act in scenario.events],
    }
    return _filled(document)


def dump_origin(origin: Origin, folder: Path) -> Data:
    """A scenario as it was written, for a file in `folder`, from where it must find its source."""
    data = dict(origin.document.data)
    topology = data["topology"]
    source = topology.get("source") if isinstance(topology, dict) else topology
    file = (origin.folder or Path()) / str(source)
    if source is not None and not Path(str(source)).is_absolute() and file.exists():
        file = file.parent.resolve() / file.name
        with suppress(ValueError):  # on another drive
            file = Path(os.path.relpath(file, folder.resolve()))
        moved = file.as_posix()
        data["topology"] = topology | {"source": moved} if isinstance(topology, dict) else moved
    return data


def dump_connection(connection: Connection) -> Data:
    """A connection, as an entry of `connections`."""
    data = _group(connection)
    if connection.group is not None:
        data = {key: data[key] for key in ("id", "from", "to", "rate") if key in data}
    name = connection.service.name
    return data | _filled(
        {
            "class": None if name == DEFAULT_CLASS else name,
            "protection": connection.protection.value,
            "group": connection.group,
            "route": list(connection.route or ()),
            "wavelengths": _wavelengths(connection.wavelengths),
            "one_way": connection.one_way or None,
        }
    )


def dump_action(action: actions.Action) -> Data:
    """An action, as an entry of `events` without its time."""
    match action:
        case actions.Cut(risks):
            names = [_risk(risk) for risk in risks]
            cut = names if len(names) > 1 else names[0]
            return {"cut": cut, **_changes(action, actions.Cut(risks))}
        case actions.Flap(risk, times, down, up):
            periods = {"down": format_duration(down), "up": format_duration(up)}
            return {"flap": _risk(risk), "times": times, **periods}
        case actions.Repair(risk):
            return {"repair": _risk(risk)}
        case actions.Impair():
            impair = _changes(action, actions.Impair())
            return {"impair": impair, **_filled({"for": impair.pop("for", None)})}
        case actions.Partition(nodes):
            return {"partition": sorted(nodes), **_changes(action, actions.Partition(nodes))}
        case actions.Crash(node):
            return {"crash": node, **_changes(action, actions.Crash(node))}
        case actions.Restart(node):
            return {"restart": node}
        case actions.Operate(command, target):
            return {command: target}
        case actions.Connect(connection):
            return {"connect": dump_connection(connection)}
        case actions.Disconnect(name):
            return {"disconnect": name}


def _network(network: Network) -> Data:
    nodes = [{"id": n.id, **_changes(n, Node(n.id))} for n in network.nodes.values()]
    links = [
        {"id": k.id, "a": k.a, "b": k.b, "km": k.km, **_changes(k, Link(k.id, k.a, k.b, k.km))}
        for k in network.links.values()
    ]
    topology = {
        "name": network.name,
        network.grid_key: network.wavelengths,
        "guard_slots": network.flexible and network.flexible.guard_slots,
        "reach": network.reach,
        "nodes": [node if len(node) > 1 else node["id"] for node in nodes],
        "links": links,
        "srlgs": [{"id": s.id, **_changes(s, Srlg(s.id))} for s in network.srlgs.values()],
        "demands": [{"from": a, "to": b, "value": value} for a, b, value in network.demands],
    }
    return _filled(topology) | {"warnings": list(network.warnings)}


def _modulation(modulation: Modulation) -> Data:
    return _filled(asdict(modulation))


def _group(group: Group | Connection) -> Data:
    data = {"id": group.id, "from": group.source, "to": group.target}
    backups = {} if group.backups == 1 else {"backups": _plain("backups", group.backups)}
    pins = [_wavelengths(each) for each in group.backup_wavelengths]
    rest = _filled({"backup_wavelengths": pins, "rate": group.rate})
    return data | backups | rest | _changes(group.policy, Policy())


def _wavelengths(each_link: tuple[int, ...]) -> int | list[int]:
    return each_link[0] if len(set(each_link)) == 1 else list(each_link)


def _traffic(traffic: Traffic) -> Data:
    return {
        "pairs": _plain("pairs", traffic.pairs),
        "classes": [service.name for service in traffic.classes],
        "erlangs": traffic.erlangs,
        "holding": format_duration(traffic.holding),
        "protection": traffic.protection.value,
        **_changes(traffic.policy, Policy()),
        **_filled({"one_way": traffic.one_way or None, "rates": list(traffic.rates)}),
        **({"warm_up": format_duration(traffic.warm_up)} if traffic.warm_up else {}),
    }


def _risk(risk: Risk) -> str:
    return f"{risk.kind}:{risk.id}"


def _changes(model: Any, default: Any) -> Data:
    """The fields in which a part of the model differs from its default."""
    return {
        _KEYS.get(field.name, field.name): _plain(field.name, value)
        for field in fields(model)
        if (value := getattr(model, field.name)) != getattr(default, field.name)
    }


def _plain(name: str, value: Any) -> Any:
    if name in _DURATIONS:
        return "never" if value == NEVER else format_duration(value)
    if name.endswith("_at_once") and value == UNLIMITED:
        return "unlimited"
    if isinstance(value, NodeTiming):
        return _changes(value, NodeTiming())
    if isinstance(value, External):
        local = {node: str(address) for node, address in value.local}
        return {"address": str(value.address), "local": local} if local else str(value.address)
    if isinstance(value, Distribution):
        return {"kind": value.kind, **_changes(value, Distribution(value.kind))}
    return [_plain(name, item) for item in value] if isinstance(value, tuple) else value


def _filled(data: Data) -> Data:
    return {key: value for key, value in data.items() if value not in (None, "", [], {})}
