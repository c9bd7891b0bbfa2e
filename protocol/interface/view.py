"""The traffic-engineering view: what a node has been told of the network's links."""

from bisect import insort
from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from gmplsd.topology.fibres import FibreOccupancy, OneWay, mark, on_fibre
from gmplsd.topology.network import Network
from gmplsd.topology.spectrum import EMPTY, Occupancy, Wavelengths


class News(NamedTuple):
    """One node's advertisement of one of its links. Exactly one of `busy` and `failed` is given."""

    due: int
    node: str
    link: str
    busy: Wavelengths | None = None
    failed: bool | None = None
    one_way: Wavelengths = EMPTY
    """Those of `busy` that are taken only on the fibre which leaves the node."""
    serial: int = 0
    """Of two on the same topic, the one with the higher serial is the later."""

    @property
    def topic(self) -> tuple[str, str, bool]:
        """What it is about."""
        return self.link, self.node, self.busy is None


class LinkStates:
    """What flooding has said of each link, and the news that is still on its way."""

    def __init__(self, known: Iterable[News] = ()) -> None:
        self.busy: dict[str, Wavelengths] = {}
        self.one_way: OneWay = {}
        self.failed: dict[str, set[str]] = {}
        """Broken links, with the nodes that say so."""
        self._loads: dict[str, dict[str, News]] = {}
        self._alarms: dict[str, dict[str, News]] = {}
        self._on_its_way: deque[News] = deque()
        for news in known:
            self.learn(news)

    def learn(self, news: News, now: int = -1) -> None:
        """Take news that counts once it is due, and apply what is due by `now`."""
        coming = self._on_its_way
        if coming and coming[-1].due > news.due:
            insort(coming, news, key=lambda each: each.due)
        else:
            coming.append(news)
        while coming and coming[0].due <= now:
            self.apply(coming.popleft())

    def news(self) -> list[News]:
        """News from which others would come to know as much, and as soon."""
        by_link = (*self._loads.values(), *self._alarms.values())
        known = (news._replace(due=0) for ends in by_link for news in ends.values())
        return [*known, *self._on_its_way]

    def catch_up(self, now: int) -> None:
        """Apply the news that is due."""
        while self._on_its_way and self._on_its_way[0].due <= now:
            self.apply(self._on_its_way.popleft())

    def apply(self, news: News) -> None:
        """Take news at once, unless later news has overtaken it."""
        _, node, link, busy, _, one_way, serial = news
        ends = (self._alarms if busy is None else self._loads).setdefault(link, {})
        if node in ends and ends[node].serial > serial:
            return
        ends[node] = news
        if busy is not None:
            for end in ends.values():
                busy |= end.busy or EMPTY
            self.busy[link] = busy
            if one_way or self.one_way:
                mark(self.one_way, link, node, one_way)
        elif broken_at := {end for end, alarm in ends.items() if alarm.failed}:
            self.failed[link] = broken_at
        else:
            self.failed.pop(link, None)


@dataclass(slots=True)
class TeView:
    """One node's traffic-engineering database, from which it computes routes."""

    planned: Occupancy = field(default_factory=dict)
    """Wavelengths that provisioning has promised, spare pools included."""
    planned_one_way: OneWay = field(default_factory=dict)
    spare: Occupancy = field(default_factory=dict)
    """The pools that span detours draw on."""
    links: LinkStates = field(default_factory=LinkStates)
    """Nodes that have been told the same may share one."""

    def planned_on(self, link: str, sender: str) -> Wavelengths:
        """The promised wavelengths of one fibre."""
        return on_fibre(self.planned.get(link, EMPTY), self.planned_one_way, link, sender)


class KnownOccupancy(Mapping[str, Wavelengths]):
    """The wavelengths that one node holds to be taken: promised, flooded, or on its own links."""

    def __init__(
        self, network: Network, view: TeView, own: dict[str, Wavelengths], own_one_way: OneWay
    ) -> None:
        self.by_fibre = FibreOccupancy(network, self._on_fibre)
        """The same, for a one-way lightpath."""
        self._links = network.links
        self._view = view
        self._own = own
        self._own_one_way = own_one_way

    def signalled(self, link: str) -> Wavelengths:
        """Those that LSPs have. A node knows its own links better than flooding does."""
        return self._own[link] if link in self._own else self._view.links.busy.get(link, EMPTY)

    def copy(self) -> dict[str, Wavelengths]:
        """All links as they are now."""
        planned, signalled = self._view.planned, self._view.links.busy | self._own
        return {link: planned.get(link, EMPTY) | signalled.get(link, EMPTY) for link in self._links}

    def __getitem__(self, link: str) -> Wavelengths:
        if link not in self._links:
            raise KeyError(link)
        return self._view.planned.get(link, EMPTY) | self.signalled(link)

    def __iter__(self) -> Iterator[str]:
        return iter(self._links)

    def __len__(self) -> int:
        return len(self._links)

    def _on_fibre(self, link: str, sender: str) -> Wavelengths:
        one_way = self._own_one_way if link in self._own else self._view.links.one_way
        signalled = on_fibre(self.signalled(link), one_way, link, sender)
        return self._view.planned_on(link, sender) | signalled
