"""The report's parts on spectrum: how full the links are, and how each lightpath is sent."""

from statistics import fmean
from typing import Literal, TypedDict

from gmplsd.metrics.measurement.spectrum import SpectrumSamples, SpectrumUse
from gmplsd.metrics.report.entries import Capacity, Spectrum
from gmplsd.topology.layout import Layout, Placement
from gmplsd.topology.modulation import DEFAULT_RATE
from gmplsd.topology.network import Network
from gmplsd.topology.provisioning.allocations import taken_on_fibres
from gmplsd.topology.provisioning.capacity import capacity, regenerators_used
from gmplsd.topology.reach import mode_on, regenerators_on


class Transmission(TypedDict, total=False):
    """The fields of a connection's entry that only some networks give."""

    rate: float | None
    slots: int
    modulation: str
    backup_slots: tuple[int, ...]
    backup_modulations: tuple[str, ...]
    regenerators: tuple[str, ...]
    backup_regenerators: tuple[tuple[str, ...], ...]


def transmission(network: Network | None, placement: Placement | None) -> Transmission:
    """The width, the modulation and the regenerators of each of a connection's lightpaths."""
    fields = Transmission()
    if network is None or placement is None:
        return fields
    connection, paths = placement.connection, (placement.working, *placement.backups)
    if network.flexible:
        modes = (mode_on(network, path.route) for path in paths)
        names = tuple(mode.modulation or "" for mode in modes if mode)
        fields["rate"] = connection.rate or (None if connection.traits.extra else DEFAULT_RATE)
        fields["slots"], fields["modulation"] = placement.working.width, names[0]
        fields["backup_slots"] = tuple(backup.width for backup in placement.backups)
        fields["backup_modulations"] = names[1:]
    if _may_regenerate(network):
        nodes = tuple(regenerators_on(network, path.route) for path in paths)
        fields["regenerators"], fields["backup_regenerators"] = nodes[0], nodes[1:]
    return fields


def capacity_entry(network: Network | None, layout: Layout) -> Capacity:
    """What a layout takes."""
    if network and _may_regenerate(network):
        return Capacity(*capacity(layout), regenerators_used(network, layout))
    return Capacity(*capacity(layout))


def spectrum_entry(network: Network, layout: Layout, samples: SpectrumSamples) -> Spectrum | None:
    """The mean that dynamic requests have found or, with no samples, the layout's own."""
    if not network.links:
        return None
    links = samples.means() if samples.count else _of_layout(network, layout)
    use, fragmentation = map(fmean, zip(*links.values(), strict=True))
    grid: Literal["fixed", "flexible"] = "flexible" if network.flexible else "fixed"
    return Spectrum(grid, network.wavelengths, use, fragmentation, samples.count, links)


def _may_regenerate(network: Network) -> bool:
    return network.limits_reach or bool(network.regenerators)


def _of_layout(network: Network, layout: Layout) -> dict[str, SpectrumUse]:
    taken = taken_on_fibres(network, layout)
    return {
        name: SpectrumUse.of(taken[name, link.a], taken[name, link.b], network.wavelengths)
        for name, link in network.links.items()
    }
