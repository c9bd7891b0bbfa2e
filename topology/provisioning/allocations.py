"""The blocks of spectrum that a layout takes, each with what it is for."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

from gmplsd.topology.layout import Layout, Lightpath
from gmplsd.topology.network import Network
from gmplsd.topology.spectrum import EMPTY, Block, Wavelengths, wavelengths_of

Role = Literal["working", "reserved", "shared"]
"""A backup is `reserved` for one connection or group, or `shared` by whichever needs it."""


class Allocation(NamedTuple):
    """A block, and the connection or group that has it. A span's spare pool is nobody's."""

    block: Block
    role: Role
    owner: str | None
    sender: str | None = None
    """For a one-way lightpath, the node that its fibre leaves."""


def allocations(network: Network, layout: Layout) -> Iterator[Allocation]:
    """Every block of every lightpath, and every spare wavelength."""
    for link, pool in layout.spare.items():
        yield from (Allocation((link, wavelength), "shared", None) for wavelength in pool)
    for path, role, owner, source in lightpaths(layout):
        senders = network.nodes_on(source, path.route) if source else [None] * len(path.route)
        for block, sender in zip(path.blocks, senders, strict=False):
            yield Allocation(block, role, owner, sender)


def taken_on_fibres(network: Network, layout: Layout) -> dict[tuple[str, str], Wavelengths]:
    """By link and sender, all that is allocated on each fibre."""
    links = network.links
    taken = {(link.id, end): EMPTY for link in links.values() for end in (link.a, link.b)}
    for each in allocations(network, layout):
        link = links[each.block[0]]
        for sender in (each.sender,) if each.sender else (link.a, link.b):
            taken[link.id, sender] |= wavelengths_of(each.block)
    return taken


def lightpaths(layout: Layout) -> Iterator[tuple[Lightpath, Role, str, str | None]]:
    """Each lightpath once: with its role, its owner and, if it is one-way, its source."""
    for name, group in layout.groups.items():
        yield from ((backup, "reserved", name, None) for backup in group.backups)
    for placement in layout.placements.values():
        asked, traits = placement.connection, placement.connection.traits
        if not traits.extra:
            yield placement.working, "working", asked.id, asked.source if asked.one_way else None
        for backup in placement.backups if traits.backups != "group" else ():
            yield backup, "shared" if traits.pooled else "reserved", asked.id, None
