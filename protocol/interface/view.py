"""The traffic-engineering view: what flooding has told the nodes so far."""

from collections import deque
from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

from gmplsd.topology.spectrum import EMPTY, Occupancy, Wavelengths, union


class News(NamedTuple):
    """One node's advertisement of one of its links. Exactly one of `busy` and `failed` is given."""

    due: int
    node: str
    link: str
    busy: Wavelengths | None = None
    failed: bool | None = None


class TeView:
    """The traffic-engineering database, from which an ingress computes routes."""

    def __init__(self) -> None:
        self.planned: Occupancy = {}
        """Wavelengths that provisioning has promised, spare pools included."""
        self.spare: Occupancy = {}
        """The pools that span detours draw on."""
        self.busy: dict[str, Wavelengths] = {}
        self.failed: dict[str, set[str]] = {}
        """Broken links, with the nodes that say so."""
        self._busy_by_end: dict[str, dict[str, Wavelengths]] = {}
        self._flooding: deque[News] = deque()

    def learn(self, news: News) -> None:
        """Take news that counts once it is due. It must come in order."""
        self._flooding.append(news)

    def save(self) -> list[News]:
        """News from which an empty view would come to know as much, and as soon."""
        busy = self._busy_by_end.items()
        return [
            *(News(0, node, link, used) for link, ends in busy for node, used in ends.items()),
            *(
                News(0, n, link, None, True)
                for link in self.failed
                for n in sorted(self.failed[link])
            ),
            *self._flooding,
        ]

    def catch_up(self, now: int) -> None:
        """Apply the news that is due."""
        while self._flooding and self._flooding[0].due <= now:
            _, node, link, busy, failed = self._flooding.popleft()
            if busy is not None:
                ends = self._busy_by_end.setdefault(link, {})
                ends[node] = busy
                self.busy[link] = union(ends.values())
            elif failed:
                self.failed.setdefault(link, set()).add(node)
            elif link in self.failed:
                self.failed[link].discard(node)
                if not self.failed[link]:
                    del self.failed[link]


class KnownOccupancy(Mapping[str, Wavelengths]):
    """The wavelengths that one node holds to be taken: promised, flooded, or on its own links."""

    def __init__(self, links: Collection[str], view: TeView, own: dict[str, Wavelengths]) -> None:
        self._links = links
        self._view = view
        self._own = own

    def signalled(self, link: str) -> Wavelengths:
        """Those that LSPs have. A node knows its own links better than flooding does."""
        return self._own[link] if link in self._own else self._view.busy.get(link, EMPTY)

    def copy(self) -> dict[str, Wavelengths]:
        """All links as they are now."""
        planned, signalled = self._view.planned, self._view.busy | self._own
        return {link: planned.get(link, EMPTY) | signalled.get(link, EMPTY) for link in self._links}

    def __getitem__(self, link: str) -> Wavelengths:
        if link not in self._links:
            raise KeyError(link)
        return self._view.planned.get(link, EMPTY) | self.signalled(link)

    def __iter__(self) -> Iterator[str]:
        return iter(self._links)

    def __len__(self) -> int:
        return len(self._links)
