"""How much of the network a layout takes."""

from collections import Counter
from typing import NamedTuple

from gmplsd.topology.layout import Layout
from gmplsd.topology.network import Network
from gmplsd.topology.provisioning.allocations import lightpaths
from gmplsd.topology.reach import regenerators_on
from gmplsd.topology.spectrum import Channel


class Capacity(NamedTuple):
    """Wavelength-links in all, and on the busiest fibre: W_Total and W of Fawaz and others."""

    wavelength_links: int
    working: int
    spare: int
    busiest_link: str | None
    busiest_wavelengths: int


def capacity(layout: Layout) -> Capacity:
    """Count a layout's channels, which may be slots. One that backups share counts once."""
    working: set[Channel] = set()
    spare = {(link, wavelength) for link, pool in layout.spare.items() for wavelength in pool}
    for path, role, *_ in lightpaths(layout):
        (working if role == "working" else spare).update(path.channels)
    by_link = Counter(link for link, _ in working | spare)
    busiest = max(sorted(by_link), key=by_link.__getitem__, default=None)
    most = max(by_link.values(), default=0)
    return Capacity(by_link.total(), len(working), len(spare), busiest, most)


def regenerators_used(network: Network, layout: Layout) -> int:
    """One for each lightpath, working or backup, at each node where it regenerates."""
    paths = lightpaths(layout) if network.regenerators else ()
    return sum(len(regenerators_on(network, path.route)) for path, *_ in paths)
