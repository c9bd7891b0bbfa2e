"""The objects of each message about an LSP, in the order of RFC 3473 §10.1 and RFC 4872 §17."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cache, lru_cache
from typing import NamedTuple

from gmplsd.protocol.codec import Message, RsvpObject
from gmplsd.protocol.codec.objects import (
    LAMBDA_FLOWSPEC,
    LAMBDA_TSPEC,
    NO_PATH_STATE,
    ErrorSpec,
    FilterSpec,
    InterfaceRsvpHop,
    Label,
    LabelRequest,
    LabelSet,
    ProtectionObject,
    RecoveryLabel,
    SenderTemplate,
    Session,
    Style,
    TimeValues,
    UpstreamLabel,
)
from gmplsd.protocol.codec.routes import AddressHop, InterfaceHop, RecordRoute
from gmplsd.protocol.interface.domain import label_of
from gmplsd.protocol.signalling.context import Context
from gmplsd.protocol.signalling.lsp import Lsp, Side, key_of
from gmplsd.topology.timing import MILLISECOND

Objects = list[RsvpObject]

LAMBDA = LabelRequest()
_FIXED_FILTER = Style()


class _Labels(NamedTuple):
    """The objects that name one wavelength."""

    offered: LabelSet
    upstream: UpstreamLabel
    downstream: Label


@cache
def _labels(wavelength: int) -> _Labels:
    label = label_of(wavelength)
    return _Labels(LabelSet((label,)), UpstreamLabel(label), Label(label))


rsvp_hop = lru_cache(maxsize=4096)(InterfaceRsvpHop)


@lru_cache(maxsize=16384)
def recorded(record: RecordRoute, router: int, interface: int | None = None) -> RecordRoute:
    """An RRO with one more hop (RFC 3209 §4.4.3)."""
    hop = AddressHop(router) if interface is None else InterfaceHop(router, interface)
    return record.push(hop.pack())


class Messages:
    """The composer of those messages that hold a node's own address or timers."""

    def __init__(self, context: Context) -> None:
        refresh_ms = context.domain.signalling.refresh // MILLISECOND
        self._time_values = TimeValues(min(max(refresh_ms, 1), 0xFFFFFFFF))
        self._address = context.address

    def path(
        self, lsp: Lsp, side: Side, protection: ProtectionObject, *, recovery: bool = False
    ) -> Objects:
        """A Path. With `recovery`, it is for a neighbour that has restarted (RFC 3473 §9.5.3)."""
        labels = _labels(side.port[1])
        objects = [lsp.session, side.hop, self._time_values, lsp.explicit, LAMBDA]
        objects += protection, labels.offered, lsp.attribute
        if lsp.notify_request:
            objects.append(lsp.notify_request)
        if lsp.admin:
            objects.append(lsp.admin)
        objects += lsp.passed_on
        objects += lsp.sender, LAMBDA_TSPEC, lsp.record
        if recovery:
            objects.append(RecoveryLabel(labels.downstream.label))
        objects.append(labels.upstream)
        return objects

    def resv(self, lsp: Lsp, side: Side) -> Objects:
        label = _labels(side.port[1]).downstream
        objects = [lsp.session, self._echo(side), self._time_values, _FIXED_FILTER]
        objects += LAMBDA_FLOWSPEC, lsp.sender.filter, label, lsp.records[1]
        return objects

    def resv_tear(self, lsp: Lsp, side: Side) -> Objects:
        return [lsp.session, self._echo(side), _FIXED_FILTER, lsp.sender.filter]

    def _echo(self, side: Side) -> InterfaceRsvpHop:
        """The RSVP_HOP that answers a Path's (RFC 3473 §8.1.2)."""
        return rsvp_hop(self._address, side.hop.handle, side.hop.router, side.hop.interface)


def path_tear(lsp: Lsp, side: Side) -> Objects:
    return [lsp.session, side.hop, lsp.sender, LAMBDA_TSPEC]


def path_err(session: Session, sender: SenderTemplate, error: ErrorSpec) -> Objects:
    return [session, error, sender, LAMBDA_TSPEC]


def resv_err(session: Session, sender: FilterSpec, hop: InterfaceRsvpHop, node: int) -> Objects:
    """The answer to a Resv that matches no Path."""
    echo, error = replace(hop, address=node), ErrorSpec(node, NO_PATH_STATE)
    return [session, echo, error, _FIXED_FILTER, LAMBDA_FLOWSPEC, sender]


def notify(error: ErrorSpec, lsps: Iterable[Lsp]) -> Objects:
    """One error, and each LSP that it concerns (RFC 3473 §4.3)."""
    objects: Objects = [error]
    for lsp in lsps:
        objects += lsp.session, lsp.sender, LAMBDA_TSPEC
    return objects


def notified(message: Message) -> list[bytes]:
    """The keys of the LSPs that a Notify names."""
    keys, session = [], message[Session]
    for item in message.objects:
        if type(item) is Session:
            session = item
        elif type(item) is SenderTemplate:
            keys.append(key_of(session, item))
    return keys
