"""How much of the network a layout takes."""

from collections import Counter
from typing import NamedTuple

from gmplsd.topology.layout import Layout
from gmplsd.topology.spectrum import Channel


class Capacity(NamedTuple):
    """Wavelength-links in all, and on the busiest fibre: W_Total and W of Fawaz and others."""

    wavelength_links: int
    working: int
    spare: int
    busiest_link: str | None
    busiest_wavelengths: int


def capacity(layout: Layout) -> Capacity:
    """Count a layout's channels. One that several backups share counts once."""
    working: set[Channel] = set()
    spare = {(link, wavelength) for link, pool in layout.spare.items() for wavelength in pool}
    for group in layout.groups.values():
        spare.update(*(backup.channels for backup in group.backups))
    for placement in layout.placements.values():
        spare.update(*(backup.channels for backup in placement.backups))
        if not placement.connection.traits.extra:
            working.update(placement.working.channels)
    by_link = Counter(link for link, _ in working | spare)
    busiest = max(sorted(by_link), key=by_link.__getitem__, default=None)
    most = max(by_link.values(), default=0)
    return Capacity(by_link.total(), len(working), len(spare), busiest, most)
