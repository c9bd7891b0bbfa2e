"""The view of the spectrum: the blocks on each link, and who has each."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from typing_extensions import TypedDict

from gmplsd.daemon.emulation import Emulation
from gmplsd.daemon.emulation.lookup import foreign_connections
from gmplsd.topology.provisioning.allocations import Allocation, Role, allocations
from gmplsd.topology.spectrum import Block, width_of


class BlockState(TypedDict):
    """Adjacent slots, or one wavelength. `sender` is given if it is on one fibre alone."""

    first: int
    slots: int
    role: Role
    owner: str | None
    sender: str | None
    carrying: list[str]


class LinkSpectrum(TypedDict):
    """The blocks of a link. Shared ones may overlap."""

    id: str
    use: float
    fragmentation: float
    blocks: list[BlockState]


class SpectrumState(TypedDict):
    """The grid, with so many slots or wavelengths on each link."""

    flexible: bool
    size: int
    links: list[LinkSpectrum]


def spectrum_view(emulation: Emulation) -> SpectrumState:
    """What is taken on each link, dynamic traffic and detours included."""
    network = emulation.scenario.network
    links = {
        name: LinkSpectrum(id=name, use=use, fragmentation=fragmentation, blocks=[])
        for name, (use, fragmentation) in emulation.gauge.read().items()
    }
    for (block, role, owner, sender), carrying in _blocks(emulation):
        links[block[0]]["blocks"].append(
            BlockState(
                first=block[1],
                slots=width_of(block),
                role=role,
                owner=owner,
                sender=sender,
                carrying=carrying,
            )
        )
    flexible, size = bool(network.flexible), network.wavelengths
    return SpectrumState(flexible=flexible, size=size, links=list(links.values()))


def _blocks(emulation: Emulation) -> Iterator[tuple[Allocation, list[str]]]:
    """Each allocation, with the connections that have moved onto it."""
    network, serving = emulation.scenario.network, emulation.management.placements
    moved: defaultdict[Block, list[str]] = defaultdict(list)
    for name, blocks in emulation.excuses.borrowed.items():
        for block in blocks:
            moved[block].append(name)
    planned: set[tuple[Block, str]] = set()
    for each in allocations(network, replace(emulation.layout, placements=serving)):
        # Backups that are shared may have the same block, and a pool has no owner.
        on_it = moved.get(each.block, [])
        carrying = [n for n in on_it if each.owner in (None, n, serving[n].connection.group)]
        planned.update((each.block, name) for name in carrying)
        yield each, carrying
    for block, names in moved.items():
        for name in (name for name in names if (block, name) not in planned):
            yield Allocation(block, "working", name), [name]  # a detour
    for name, source, _, blocks, one_way in foreign_connections(emulation).values():
        senders = network.nodes_on(source, [block[0] for block in blocks])
        for block, sender in zip(blocks, senders, strict=False):
            yield Allocation(block, "working", name, sender if one_way else None), []
