"""The keys that say which grid a network has, and how far its light reaches."""

from dataclasses import replace

from gmplsd.daemon.scenario import spec
from gmplsd.daemon.scenario.problems import ValueAtError
from gmplsd.topology.modulation import FlexibleGrid, Modulation
from gmplsd.topology.network import Network


def with_grid(network: Network, topology: spec.Topology) -> Network:
    """A network on the grid that a `topology` section states, or else on its source's."""
    if topology.slots is not None:
        topology.forbid("`slots` already makes the grid flexible", "wavelengths")
        grid = network.flexible or FlexibleGrid()
        network = replace(network, wavelengths=topology.slots, flexible=grid, reach=None)
    elif topology.wavelengths is not None:
        network = replace(network, flexible=None)
    if network.flexible is None:
        topology.forbid("only a flexible grid has a guard; give `slots`", "guard_slots")
        return network
    topology.forbid("on a flexible grid, each of `modulations` has its own", "reach")
    return replace(network, flexible=topology.onto(network.flexible))


def with_modulations(network: Network, entries: list[spec.Modulation] | None) -> Network:
    """A network with a scenario's `modulations`, if it lists any."""
    if entries is None:
        return network
    if network.flexible is None:
        cause = "they need a flexible grid: give `topology.slots`, or use `topology.reach`"
        raise ValueAtError(cause, "modulations")
    names = [entry.name for entry in entries]
    for index, name in enumerate(names):
        if name in names[:index]:
            raise ValueAtError(f"the name {name!r} stands twice", "modulations", index, "name")
    modulations = tuple(Modulation(entry.name, entry.bits, entry.reach) for entry in entries)
    return replace(network, flexible=replace(network.flexible, modulations=modulations))
