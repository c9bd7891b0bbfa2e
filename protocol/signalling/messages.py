"""The objects of each message about an LSP, in the order of RFC 3473 §10.1 and RFC 4872 §17."""

from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from gmplsd.protocol.codec import Message, RsvpObject
from gmplsd.protocol.codec.base import decode_object
from gmplsd.protocol.codec.objects import (
    AdminStatus,
    AnyHop,
    ErrorSpec,
    FilterSpec,
    Flowspec,
    InterfaceRsvpHop,
    Label,
    LabelSet,
    ProtectionObject,
    RecoveryLabel,
    SenderTemplate,
    SenderTspec,
    Session,
    Style,
    TimeValues,
    UpstreamLabel,
)
from gmplsd.protocol.codec.routes import AddressHop
from gmplsd.protocol.interface.grid import label_of
from gmplsd.protocol.signalling.context import Context
from gmplsd.protocol.signalling.lsp import Lsp, Side, key_of
from gmplsd.topology.timing import MILLISECOND

Objects = list[RsvpObject]

_FIXED_FILTER = Style()


class _Labels(NamedTuple):
    """The objects that name one wavelength."""

    offered: LabelSet
    upstream: UpstreamLabel
    downstream: Label


@lru_cache(maxsize=16384)
def _labels(wavelength: int, slots: int | None) -> _Labels:
    label = label_of(wavelength, slots)
    return _Labels(LabelSet((label,)), UpstreamLabel(label), Label(label))


rsvp_hop = lru_cache(maxsize=4096)(InterfaceRsvpHop)


@lru_cache(maxsize=4096)
def _echo(hop: bytes, address: int) -> RsvpObject:
    """The RSVP_HOP that answers another: the same handle and TLVs (RFC 3473 §8.1.2)."""
    return decode_object(hop[:4] + address.to_bytes(4) + hop[8:])


class Messages:
    """The composer of those messages that hold a node's own address or timers."""

    def __init__(self, context: Context) -> None:
        refresh_ms = context.domain.signalling.refresh // MILLISECOND
        self._time_values = TimeValues(min(max(refresh_ms, 1), 0xFFFFFFFF))
        self._own_hop = AddressHop(context.address).pack()
        self._context = context

    def path(
        self, lsp: Lsp, side: Side, protection: ProtectionObject, *, recovery: bool = False
    ) -> Objects:
        """A Path. With `recovery`, it is for a neighbour that has restarted (RFC 3473 §9.5.3)."""
        labels, carried = _labels(side.port[1], lsp.slots), lsp.carried
        # An activation has no PPRO (RFC 4872 §15.3), unless the next node may have to share anew.
        shares = protection.secondary or self._context.unreliable or lsp.sent is None
        objects = (
            lsp.session,
            side.hop,
            self._time_values,
            lsp.explicit,
            lsp.request,
            carried.protection if lsp.foreign else protection,
            labels.offered,
            carried.attribute,
            lsp.notify_request,
            lsp.admin,
            *carried.others,
            lsp.primary_route if shares else None,
            lsp.sender,
            carried.tspec,
            carried.adspec,
            lsp.record if lsp.recording else None,
            RecoveryLabel(labels.downstream.label) if recovery else None,
            None if lsp.one_way else labels.upstream,
        )
        return list(filter(None, objects))

    def resv(self, lsp: Lsp, side: Side) -> Objects:
        objects: Objects = [lsp.session, self._echo(side.hop, side.peer), self._time_values]
        if lsp.admin and lsp.admin.bits & AdminStatus.REFLECT:  # RFC 3473 §7.2
            objects.append(AdminStatus(lsp.admin.bits ^ AdminStatus.REFLECT))
        label = (
            _labels(side.port[1], lsp.slots).downstream if side.label is None else Label(side.label)
        )
        objects += (
            *lsp.returned,
            _FIXED_FILTER,
            lsp.carried.tspec.flowspec,
            lsp.sender.filter,
            label,
        )
        if lsp.recording and lsp.resv_record:
            objects.append(lsp.resv_record.pushed(self._own_hop))
        return objects

    def resv_tear(self, lsp: Lsp, side: Side, passed_on: Iterable[RsvpObject]) -> Objects:
        hop = self._echo(side.hop, side.peer)
        return [lsp.session, hop, *passed_on, _FIXED_FILTER, lsp.sender.filter]

    def resv_err(self, resv: Message, peer: str, error: ErrorSpec) -> Objects:
        """The refusal of a Resv."""
        flow = _of_classes(resv, Style, Flowspec, FilterSpec)
        return [*_of_classes(resv, Session), self._echo(resv.hop, peer), error, *flow]

    def _echo(self, hop: AnyHop, peer: str) -> RsvpObject:
        return _echo(hop.wire, self._context.address_for[peer])


def path_tear(lsp: Lsp, side: Side, passed_on: Iterable[RsvpObject]) -> Objects:
    return [lsp.session, side.hop, *passed_on, lsp.sender, lsp.carried.tspec]


def path_err(path: Message, error: ErrorSpec) -> Objects:
    """The refusal of a Path."""
    return [*_of_classes(path, Session), error, *_of_classes(path, SenderTemplate, SenderTspec)]


def _of_classes(message: Message, *kinds: type[RsvpObject]) -> Objects:
    """A message's first object of each of these classes, even in a C-Type that we do not know."""
    firsts = {item.codes[0]: item for item in reversed(message.objects)}
    return [firsts[kind.CODES[0]] for kind in kinds if kind.CODES[0] in firsts]


def notify(error: ErrorSpec, lsps: Iterable[Lsp]) -> Objects:
    """One error, and each LSP that it concerns (RFC 3473 §4.3)."""
    objects: Objects = [error]
    for lsp in lsps:
        objects += lsp.session, lsp.sender, lsp.carried.tspec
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
