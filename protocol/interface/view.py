"""The traffic-engineering view: what flooding has told the nodes so far."""

from collections import deque
from collections.abc import Mapping
from typing import NamedTuple


class News(NamedTuple):
    """One node's advertisement of one of its links. Exactly one of `busy` and `failed` is given."""

    due: int
    node: str
    link: str
    busy: int | None = None
    failed: bool | None = None


class TeView:
    """The traffic-engineering database, from which an ingress computes routes."""

    def __init__(self) -> None:
        self.planned: Mapping[str, int] = {}
        """Wavelengths that provisioning has promised, spare pools included."""
        self.spare: Mapping[str, int] = {}
        """The pools that span detours draw on."""
        self.busy: dict[str, int] = {}
        self.failed: dict[str, set[str]] = {}
        """Broken links, with the nodes that say so."""
        self._busy_by_end: dict[str, dict[str, int]] = {}
        self._flooding: deque[News] = deque()

    def learn(self, news: News) -> None:
        """Take news that counts once it is due. It must come in order."""
        self._flooding.append(news)

    def save(self) -> list[News]:
        """News from which an empty view would come to know as much, and as soon."""
        busy = self._busy_by_end.items()
        return [
            *(News(0, node, link, mask) for link, ends in busy for node, mask in ends.items()),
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
                for mask in ends.values():
                    busy |= mask
                self.busy[link] = busy
            elif failed:
                self.failed.setdefault(link, set()).add(node)
            elif link in self.failed:
                self.failed[link].discard(node)
                if not self.failed[link]:
                    del self.failed[link]
