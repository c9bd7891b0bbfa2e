"""A node's own links, as its TE LSAs describe them."""

from dataclasses import replace

from gmplsd.protocol.codec import objects as rsvp
from gmplsd.protocol.codec.ospf.bodies import TeLink
from gmplsd.protocol.interface.view import TeView
from gmplsd.protocol.ospf.bitmaps import frequency_bitmaps, label_bitmaps
from gmplsd.protocol.signalling.signaller import Signaller
from gmplsd.topology.fibres import mark, marked
from gmplsd.topology.network import Link
from gmplsd.topology.spectrum import EMPTY, grid


class OwnLinks:
    """The links of one node. Of management's `plan`, it is told only the part for these."""

    def __init__(self, signaller: Signaller, plan: TeView) -> None:
        self.dark: set[str] = set()
        """Those whose light has stopped coming."""
        self._context = context = signaller.context
        self._table = signaller.table
        self._plan = plan
        self._network = network = context.domain.network
        self.by_interface = {
            context.domain.interfaces[link.id]: link for link in network.links_at[context.node]
        }

    def take_plan(self) -> None:
        """Learn which of their wavelengths are promised now."""
        view, plan, links = self._context.view, self._plan, self.by_interface.values()
        view.spare = plan.spare
        view.planned = {
            **plan.spare,
            **{link.id: plan.planned.get(link.id, EMPTY) for link in links},
        }
        for link in links:
            for end in (link.a, link.b):
                mark(view.planned_one_way, link.id, end, marked(plan.planned_one_way, link.id, end))

    def describe(self, link: Link, neighbour: int) -> TeLink:
        """The fibre that leaves by a link. A restarting node offers nothing (RFC 4203 §2)."""
        context, size = self._context, self._network.wavelengths
        unused = EMPTY if context.recovering else grid(size)
        unused &= ~self._table.used_on(link.id, context.node)
        pool, interface = context.view.spare.get(link.id), context.domain.interfaces[link.id]
        free = unused & ~context.view.planned_on(link.id, context.node)
        described = TeLink(
            neighbour,
            local_id=interface,
            remote_id=interface,
            metric=max(round(link.km), 1),
            srlgs=tuple(context.domain.srlg_numbers[srlg] for srlg in link.srlgs),
            protection=rsvp.UNPROTECTED_LINK,
            encoding=rsvp.LAMBDA_ENCODING,
        )
        if self._network.flexible:
            frequencies = frequency_bitmaps(free, size)
            return replace(described, switching=rsvp.FLEXIBLE_SWITCHING, frequencies=frequencies)
        return replace(
            described,
            switching=rsvp.WSON_SWITCHING,
            available=label_bitmaps(free, size),
            shared_backup=label_bitmaps(unused & pool, size) if pool else (),
        )
