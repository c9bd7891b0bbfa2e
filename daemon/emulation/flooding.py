"""Ideal flooding, in place of OSPF-TE: what one node advertises, all know after a delay."""

from collections.abc import Callable
from dataclasses import dataclass

from gmplsd.daemon.emulation.agents import Agents
from gmplsd.daemon.emulation.clock import Agenda, Clock
from gmplsd.protocol.interface.inputs import ViewChanged
from gmplsd.protocol.interface.view import News, TeView
from gmplsd.topology.saved import Saved
from gmplsd.topology.spectrum import EMPTY, Occupancy, Wavelengths


@dataclass(frozen=True)
class SavedFlooding(Saved):
    """What has been flooded, and who waits for a release: a freed wavelength or a repair."""

    news: list[News]
    watchers: list[str]
    good_news_due: int
    wakes: list[tuple[int, int]]


class Flooding:
    """The source of the nodes' view. It also tells those that wait when something comes free."""

    def __init__(self, view: TeView, delay: int, clock: Clock, agents: Agents) -> None:
        self.listeners: list[Callable[[News], None]] = [view.learn]
        self._view = view
        self._delay = delay
        self._clock = clock
        self._agents = agents
        self._advertised: dict[tuple[str, str], Wavelengths] = {}
        self._watchers: dict[str, None] = {}
        self._release_due = -1

    def busy(self) -> Occupancy:
        """The wavelengths that all nodes know to be busy by now."""
        self._view.catch_up(self._clock.now)
        return self._view.busy

    def wavelengths(self, node: str, link: str, busy: Wavelengths) -> None:
        """Flood a link's busy wavelengths."""
        freed = self._advertised.get((node, link), EMPTY) & ~busy
        self._advertised[node, link] = busy
        self._flood(News(self._clock.now + self._delay, node, link, busy), releases=bool(freed))

    def alarm(self, node: str, link: str, failed: bool) -> None:
        """Flood a link's failure or repair."""
        self._flood(
            News(self._clock.now + self._delay, node, link, None, failed), releases=not failed
        )

    def watch(self, node: str) -> None:
        """Give a node one ViewChanged, when a release is next flooded."""
        if not self._watchers and self._release_due > self._clock.now:
            self._clock.at(self._release_due, self._notify_watchers)
        self._watchers[node] = None

    def released(self) -> None:
        """Provisioning has given up wavelengths that it had promised."""
        self._expect_release(self._clock.now + self._delay)

    def save(self, agenda: Agenda) -> SavedFlooding:
        """Its state, and the view's."""
        self._view.catch_up(self._clock.now)
        wakes = agenda[self._notify_watchers]
        return SavedFlooding(self._view.save(), list(self._watchers), self._release_due, wakes)

    def restore(self, saved: SavedFlooding) -> None:
        """Go on from a saved state."""
        for news in saved.news:
            self._view.learn(news)
            if news.busy is not None:
                self._advertised[news.node, news.link] = news.busy
        self._view.catch_up(self._clock.now)
        self._watchers, self._release_due = dict.fromkeys(saved.watchers), saved.good_news_due
        self._clock.reschedule(self._notify_watchers, saved.wakes)

    def _flood(self, news: News, *, releases: bool) -> None:
        for listener in self.listeners:
            listener(news)
        self._view.catch_up(self._clock.now)
        if releases:
            self._expect_release(news.due)

    def _expect_release(self, due: int) -> None:
        if self._watchers:
            self._clock.at(due, self._notify_watchers)
        self._release_due = due

    def _notify_watchers(self) -> None:
        watchers, self._watchers = self._watchers, {}
        for node in watchers:
            self._agents.deliver(node, ViewChanged())
