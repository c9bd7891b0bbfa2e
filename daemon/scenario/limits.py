"""Limits on the work that a scenario may ask for. Past them an emulation would not end, or fit."""

import math
from collections.abc import Sequence
from functools import partial

from gmplsd.daemon.scenario.actions import ControlFault, Impair
from gmplsd.daemon.scenario.events import Event
from gmplsd.daemon.scenario.findings import gathering
from gmplsd.daemon.scenario.model import Scenario
from gmplsd.daemon.scenario.problems import ValueAtError
from gmplsd.daemon.scenario.root import Root
from gmplsd.protocol.codec.ospf.lsas import REFRESH_TIME
from gmplsd.topology.documents import Where
from gmplsd.topology.failures import Risk
from gmplsd.topology.timing import SECOND

MAX_FAULTS = 1_000
"""The faults that requests to a daemon may have in force at once."""
MAX_IMPAIRMENTS = 4
"""The impairments in force at once; each may double messages. A script may add more that do not."""
MIN_PERIOD = 100
"""Nanoseconds. The clock counts whole ones, so shorter waits come out wrong, or never move it."""
MAX_OSPF_SIZE = 1_000
"""Nodes and links. Each LSA crosses each link, so the work at the start grows as its square."""
MAX_UNCHECKED_BACKUPS = 64
"""A count up to this that does not fit is only a refused connection."""


def check_limits(root: Root, scenario: Scenario) -> None:
    """Refuse a scenario, at the places in its document that pass a limit."""
    timers = scenario.signalling
    faulty = any(isinstance(action, ControlFault) for _, action in scenario.events)
    checks = [partial(_check_failures, root, scenario)]
    for index, flow in enumerate(scenario.services.traffic):
        what = "requests would arrive every holding / erlangs"
        checks.append(partial(_check_period, what, flow.holding / flow.erlangs, "traffic", index))
    if faulty or timers.always_refresh or timers.acknowledge:
        checks.append(partial(check_timers, scenario))
    if scenario.services.routing.by_ospf:
        checks.append(partial(_check_ospf, scenario))
    checks.append(partial(_check_impairments, root.events, scenario))
    checks.append(partial(_check_backups, root, scenario))
    with gathering() as findings:
        for check in checks:
            with findings.noting():
                check()


def check_timers(scenario: Scenario) -> None:
    """Refuse timers that cannot run. They run only where the control plane is not perfect."""
    timers = scenario.signalling
    _check_period("Hellos would go every hello", timers.hello, "signalling", "hello")
    _check_period("refreshes would go every refresh", timers.refresh, "signalling", "refresh")
    routing = scenario.services.routing
    for node, own in scenario.equipment.items():
        neighbours = {link.other(node) for link in scenario.network.links_at[node]}
        busy = 2 * len(neighbours) * own.processing  # A request and an answer from each.
        if routing.by_ospf:  # And an OSPF Hello
            busy += len(neighbours) * own.processing * timers.hello // routing.hello
        if busy >= own.messages_at_once * scenario.signalling.hello:
            cause = (
                f"Hellos alone would keep the controller of {node!r} busy, and its queue would "
                "never empty; send them less often, or shorten its `processing`"
            )
            raise ValueAtError(cause, "signalling", "hello")


def _check_ospf(scenario: Scenario) -> None:
    network, routing = scenario.network, scenario.services.routing
    if (size := len(network.nodes) + len(network.links)) > MAX_OSPF_SIZE:
        cause = f"OSPF-TE runs on at most {MAX_OSPF_SIZE:,} nodes and links together, not {size:,}"
        raise ValueAtError(cause, "routing", "protocol")
    for key, interval in (("hello", routing.hello), ("dead", routing.dead_interval)):
        if interval % SECOND or interval > 0xFFFF * SECOND:
            cause = f"a Hello states its {key} interval in whole seconds, up to 65,535"
            raise ValueAtError(cause, "routing", key)
    if routing.dead_interval <= routing.hello:
        raise ValueAtError("it must be longer than `hello`", "routing", "dead")
    if routing.origination_interval >= REFRESH_TIME * SECOND:
        cause = "it must be under 30 minutes, at which every LSA is refreshed"
        raise ValueAtError(cause, "routing", "origination_interval")
    slowest = max(own.processing for own in scenario.equipment.values())
    longest = max((link.km for link in network.links.values()), default=0)
    if routing.retransmit <= 2 * (scenario.timing.propagation(longest) + slowest):
        cause = "it must be longer than a packet and its answer take (RFC 2328 C.3)"
        raise ValueAtError(cause, "routing", "retransmit")


def _check_period(what: str, period: float, *where: str | int) -> None:
    if period < MIN_PERIOD:
        cause = f"{what} = {period:.3g} ns; the clock's limit is {MIN_PERIOD} ns"
        raise ValueAtError(cause, *where)


def _check_failures(root: Root, scenario: Scenario) -> None:
    network = scenario.network
    for risk in network.links_of if network.failures.random else ():
        mttf, mttr = network.rates(risk)
        terms, period = ("mttf", mttf) if network.failures.repeat else ("mttf + mttr", mttf + mttr)
        if period < MIN_PERIOD:
            what = f"the {risk.kind} {risk.id!r} would fail every {terms}"
            _check_period(what, period, "topology", *_place_of(risk, root))


def _place_of(risk: Risk, root: Root) -> Where:
    """Its entry in `topology`, unless it comes from the source or has a made-up id."""
    key = f"{risk.kind}s"
    ids = [entry.id for entry in getattr(root.topology, key)]
    return (key, ids.index(risk.id)) if risk.id in ids else ()


def _check_impairments(events: Sequence[Event], scenario: Scenario) -> None:
    indices = sorted(range(len(events)), key=lambda index: events[index].at or 0)
    in_force: list[tuple[float, float]] = []
    for index, (now, action) in zip(indices, scenario.events, strict=True):
        if isinstance(action, Impair) and action.duplication:
            in_force = [(end, copies) for end, copies in in_force if end > now]
            in_force.append((now + (action.lasting or math.inf), 1 + action.duplication))
            if math.prod(copies for _, copies in in_force) > 2**MAX_IMPAIRMENTS:
                cause = (
                    f"{len(in_force)} impairments would duplicate messages at once, past the "
                    f"limit of what {MAX_IMPAIRMENTS} can: {2**MAX_IMPAIRMENTS} copies of each. "
                    "End the earlier ones with `for`"
                )
                raise ValueAtError(cause, "events", index)


def _check_backups(root: Root, scenario: Scenario) -> None:
    network = scenario.network
    # Each backup leaves its node on a channel of its own, and not by the working link.
    room = network.wavelengths * max(max(map(len, network.links_at.values())) - 1, 0)
    for key in ("groups", "connections", "demands"):
        for index, entry in enumerate(getattr(root, key)):
            count = entry.backups if isinstance(entry.backups, int) else len(entry.backups)
            if count > max(room, MAX_UNCHECKED_BACKUPS):
                cause = (
                    f"{count:,} backups can never fit: beside a working link, no node has more "
                    f"than {room:,} wavelengths on all its links together"
                )
                raise ValueAtError(cause, key, index, "backups")
