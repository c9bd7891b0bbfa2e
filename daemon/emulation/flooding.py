"""Flooding, as the rest of an emulation meets it, whichever protocol carries it."""

from collections.abc import Collection
from dataclasses import dataclass, field

from gmplsd.daemon.emulation.agents import Agents
from gmplsd.daemon.emulation.clock import Agenda, Clock
from gmplsd.protocol.interface.effects import Advertise
from gmplsd.protocol.interface.inputs import Advertising
from gmplsd.protocol.interface.view import LinkStates, News
from gmplsd.topology.saved import Saved
from gmplsd.topology.spectrum import EMPTY, Wavelengths


@dataclass(frozen=True)
class SavedFlooding(Saved):
    """What has been flooded, and who waits for a release: a freed wavelength or a repair."""

    news: list[News]
    watchers: list[str]
    good_news_due: int
    wakes: list[tuple[int, int]]
    serial: int = 0
    apart: dict[str, list[News]] = field(default_factory=dict)
    """What each node knows, while they do not all know the same."""
    wakes_apart: list[tuple[int, int, tuple[str, ...]]] = field(default_factory=list)
    reunion: int | None = None


class Flooding:
    """The record of all that nodes advertise, which the management plane reads."""

    def __init__(self, clock: Clock, agents: Agents) -> None:
        self._links = LinkStates()
        self._delay = agents.domain.timing.flooding
        self._network = agents.domain.network
        self._clock = clock
        self._agents = agents
        self._serial = 0

    def known(self) -> LinkStates:
        """All that has been advertised, once the flooding delay has passed."""
        self._links.catch_up(self._clock.now)
        return self._links

    def begin(self) -> None:
        """The controllers have started for the first time."""

    def advertise(self, node: str, advertisement: Advertise) -> None:
        """A node tells of a link's busy wavelengths."""
        self._record(node, advertisement.link, advertisement.busy, None, advertisement.one_way)

    def alarm(self, node: str, link: str, failed: bool) -> None:
        """A node has detected a link's failure or repair."""

    def watch(self, node: str) -> None:
        """A node asks for one ViewChanged, when it next hears of a release."""

    def replanned(self, links: Collection[str], *, released: bool) -> None:
        """Provisioning has promised wavelengths on these links, or given them up."""

    def on_restart(self, node: str, dark_inputs: Collection[str]) -> None:
        """A controller has started again, and finds these links failed."""

    def on_control_change(self) -> None:
        """A fault of the control plane has begun or ended."""

    def save(self, agenda: Agenda) -> SavedFlooding:
        """Its state."""
        return SavedFlooding(self.known().news(), [], -1, [], self._serial)

    def restore(self, saved: SavedFlooding) -> None:
        """Go on from a saved state."""
        self._serial = saved.serial
        for news in saved.news:
            self._links.learn(news)

    def _record(
        self,
        node: str,
        link: str,
        busy: Wavelengths | None,
        failed: bool | None,
        one_way: Wavelengths = EMPTY,
    ) -> News:
        self._serial += 1
        now = self._clock.now
        news = News(now + self._delay, node, link, busy, failed, one_way, self._serial)
        self._links.learn(news, now)
        return news


class OspfFlooding(Flooding):
    """Flooding by the nodes themselves. Each is only told to look at its own links."""

    def begin(self) -> None:
        for node in self._network.emulated:
            self._agents.deliver(node, Advertising())

    def replanned(self, links: Collection[str], *, released: bool) -> None:
        ends = (self._network.links[link] for link in links)
        for node in dict.fromkeys(end for link in ends for end in (link.a, link.b)):
            self._agents.deliver(node, Advertising())
