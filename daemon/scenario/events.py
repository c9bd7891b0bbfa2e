"""Events: each form is known by one key, and builds the action that it stands for."""

from collections.abc import Sequence
from functools import partial, reduce
from operator import or_
from typing import Annotated, Any

from pydantic import Field, PlainValidator, ValidationInfo
from typing_extensions import TypeAliasType

from gmplsd.daemon.scenario import actions, spec
from gmplsd.daemon.scenario.actions import Action, Scripted
from gmplsd.daemon.scenario.checking import BY_FORM, NESTED, SINGLE, Section, read_value
from gmplsd.daemon.scenario.findings import Findings
from gmplsd.daemon.scenario.problems import ValueAtError, at, look_up
from gmplsd.daemon.scenario.references import references
from gmplsd.daemon.scenario.services import Catalogue
from gmplsd.daemon.scenario.values import (
    Duration,
    Id,
    Km,
    Latitude,
    Longitude,
    Period,
    Ratio,
    Some,
    Text,
    integer,
    one_or_more,
)
from gmplsd.topology.errors import InputError
from gmplsd.topology.failures import Risk
from gmplsd.topology.geography import great_circle_km, km_from_line
from gmplsd.topology.hints import nearest
from gmplsd.topology.timing import SECOND

MAX_CONTROL_DELAY = 30 * SECOND


class Event(Section):
    """Something that happens: at a time in a scenario, or at once over HTTP."""

    at: Duration | None = None

    def action(self, catalogue: Catalogue) -> Action:
        """What happens, with every node, link and class checked."""
        raise NotImplementedError


class _Lasting(Event):
    lasting: Period | None = Field(None, alias="for")


class Cut(_Lasting):
    """Fail links, SRLGs or nodes. With `from`, only the fibre on which that node sends."""

    cut: Annotated[Some[Text], one_or_more(Text)]
    sender: Id | None = Field(None, alias="from")

    def action(self, catalogue: Catalogue) -> Action:
        network = catalogue.network
        with at("cut"):
            risks = tuple(dict.fromkeys(map(network.risk, self.cut)))
        if len(risks) > 1 or risks[0].kind != "link":
            self.forbid("only a single link can be cut in one direction", "sender")
        elif self.sender is not None:
            link = network.links[risks[0].id]
            if self.sender not in (link.a, link.b):
                cause = f"{link.id!r} joins {link.a!r} and {link.b!r}, not {self.sender!r}"
                raise ValueAtError(cause, "from")
        return actions.Cut(risks, self.sender, self.lasting)


class Flap(Event):
    """Fail a link, SRLG or node again and again."""

    flap: Text
    times: Annotated[int, integer(1, 100_000)]
    down: Period
    up: Period

    def action(self, catalogue: Catalogue) -> Action:
        with at("flap"):
            return actions.Flap(catalogue.network.risk(self.flap), self.times, self.down, self.up)


class Place(Section):
    """A point on the Earth, in degrees."""

    lon: Longitude
    lat: Latitude


class Region(_Lasting):
    """Fail the nodes within a radius of a node or a point, and the links that pass through."""

    region: Annotated[Annotated[Id, SINGLE] | Annotated[Place, NESTED], BY_FORM]
    radius: Km

    def action(self, catalogue: Catalogue) -> Action:
        network = catalogue.network
        points = {}
        for node in network.nodes.values():
            if (point := node.point) is None:
                cause = f"a region needs every node's place; give {node.id!r} a lon and a lat"
                raise ValueAtError(cause, "region")
            points[node.id] = point
        if isinstance(self.region, Place):
            centre = self.region.lon, self.region.lat
        else:
            centre = look_up("node", self.region, points, "region")
        km = {Risk("node", node): great_circle_km(centre, point) for node, point in points.items()}
        for link in network.links.values():
            line = points[link.a], *link.waypoints, points[link.b]
            km[Risk("link", link.id)] = km_from_line(centre, line)
        if not (risks := tuple(risk for risk in km if km[risk] <= self.radius)):
            raise ValueAtError(f"no node or link lies within {self.radius:g} km", "region")
        return actions.Cut(risks, lasting=self.lasting)


class Repair(Event):
    """End every fault of a link, SRLG or node."""

    repair: Text

    def action(self, catalogue: Catalogue) -> Action:
        with at("repair"):
            return actions.Repair(catalogue.network.risk(self.repair))


class Impairment(Section):
    """What happens to control messages. Delay and jitter together are at most 30 s."""

    loss: Ratio | None = None
    delay: Duration | None = None
    jitter: Duration | None = None
    duplication: Ratio | None = None


class Impair(_Lasting):
    """Degrade the control channel."""

    impair: Impairment

    def action(self, catalogue: Catalogue) -> Action:
        impair = self.impair.onto(actions.Impair(), lasting=self.lasting)
        if impair.delay + impair.jitter > MAX_CONTROL_DELAY:
            limit = MAX_CONTROL_DELAY // SECOND
            raise ValueAtError(f"delay and jitter together may be at most {limit} s", "impair")
        return impair


class Partition(_Lasting):
    """Cut the control channel between these nodes and the rest."""

    partition: Annotated[Some[Id], one_or_more(Id)]

    def action(self, catalogue: Catalogue) -> Action:
        nodes = frozenset(catalogue.node(node, "partition") for node in self.partition)
        if len(nodes) == len(catalogue.network.nodes):
            raise ValueAtError("list the nodes of one side only", "partition")
        return actions.Partition(nodes, self.lasting)


class Crash(_Lasting):
    """Stop a node's controller. Its cross-connects keep carrying light."""

    crash: Id

    def action(self, catalogue: Catalogue) -> Action:
        return actions.Crash(catalogue.controller(self.crash, "crash"), self.lasting)


class Restart(Event):
    """Bring back a crashed controller."""

    restart: Id

    def action(self, catalogue: Catalogue) -> Action:
        return actions.Restart(catalogue.controller(self.restart, "restart"))


class Lockout(Event):
    """Keep a connection, or a whole group, off its backups."""

    lockout: Id

    def action(self, catalogue: Catalogue) -> Action:
        return actions.Operate("lockout", self.lockout)


class Force(Event):
    """Move a connection to its backup, and keep it there."""

    force: Id

    def action(self, catalogue: Catalogue) -> Action:
        return actions.Operate("force", self.force)


class Manual(Event):
    """Move a connection to its backup, unless a fault stands in the way."""

    manual: Id

    def action(self, catalogue: Catalogue) -> Action:
        return actions.Operate("manual", self.manual)


class Clear(Event):
    """End an operator's command to a connection or a group."""

    clear: Id

    def action(self, catalogue: Catalogue) -> Action:
        return actions.Operate("clear", self.clear)


class Connect(Event):
    """Set up one more connection."""

    connect: spec.Connection

    def action(self, catalogue: Catalogue) -> Action:
        with at("connect"):
            return actions.Connect(catalogue.connection(self.connect))


class Disconnect(Event):
    """Tear a connection down."""

    disconnect: Id

    def action(self, catalogue: Catalogue) -> Action:
        return actions.Disconnect(self.disconnect)


_FORMS: dict[str, type[Event]] = {
    form.__name__.lower(): form
    for form in (
        Cut, Flap, Region, Repair, Impair, Partition, Crash, Restart,
        Lockout, Force, Manual, Clear, Connect, Disconnect,
    )
}  # fmt: skip


def read_event(data: object) -> Event:
    """Check an event of any form."""
    return _form_of(data).read(data)


def _form_of(data: object) -> type[Event]:
    """An event's form. One whose verb is misspelt has that form, which says so."""
    if not isinstance(data, dict):
        raise InputError("an event is a mapping, such as {at: 1h, cut: w1}")
    verbs = [key for key in data if key in _FORMS]
    if len(verbs) > 1:
        raise ValueAtError(f"an event does one thing, not both {verbs[0]} and {verbs[1]}", verbs[1])
    if verbs:
        return _FORMS[verbs[0]]
    others = [str(key)[:100] for key in data if key not in ("at", "for", "from")]
    if meant := [verb for key in others[:5] for verb in nearest(key, _FORMS)]:
        return _FORMS[meant[0]]
    cause = f"unknown event {others[0]!r}" if others else "the event does nothing"
    raise ValueAtError(f"{cause} (one of {', '.join(_FORMS)})", *others[:1])


def _read_listed(data: object, info: ValidationInfo) -> Event:
    try:
        form: type[Event] = read_value(_form_of, data, info) or Event
    except InputError:
        if not (info.context and info.context.salvages):
            raise
        return Event.model_construct()
    return form.model_validate(data, context=info.context)


_ANY_FORM: Any = reduce(or_, _FORMS.values())
AnyEvent = TypeAliasType(
    "AnyEvent", Annotated[Event, PlainValidator(_read_listed, json_schema_input_type=_ANY_FORM)]
)


def build_script(
    events: Sequence[Event], catalogue: Catalogue, findings: Findings
) -> tuple[Scripted, ...]:
    """The events in order of time, each checked against the connections that exist by then."""
    script = []

    def add(event: Event) -> None:
        action = event.action(catalogue)
        _follow(action, catalogue)
        script.append(Scripted(event.at or 0, action))

    untimed = [findings.under(index) for index, event in enumerate(events) if event.at is None]
    for place in untimed:
        if place.is_sound():
            place.note("the key 'at' is missing")
    for event in events if untimed else ():  # Who exists when is then unknown.
        _lose_connection(event, findings)
    for index, event in sorted(enumerate(events), key=lambda entry: entry[1].at or 0):
        if not findings.under(index).attempt(partial(add, event), references(event, catalogue)):
            _lose_connection(event, findings)
    return tuple(script)


def _lose_connection(event: Event, findings: Findings) -> None:
    if isinstance(event, Connect):
        findings.lose("connection", name=event.connect.id if event.connect else None)
    elif isinstance(event, Disconnect):
        findings.lose("connection", name=event.disconnect)


def _follow(action: Action, catalogue: Catalogue) -> None:
    match action:
        case actions.Connect(connection):
            with at("connect"):
                catalogue.add(connection)
        case actions.Disconnect(name):
            look_up("connection", name, catalogue.connections, "disconnect")
            del catalogue.connections[name]
        case actions.Operate(command, name) if name in catalogue.groups:
            if command not in ("lockout", "clear"):
                raise ValueAtError(f"{name!r} is a group; name one of its connections", command)
        case actions.Operate(command, name):
            if not look_up("connection", name, catalogue.connections, command).traits.protected:
                raise ValueAtError(f"{name!r} has no protection to command", command)
