"""Stands in for OSPF-TE: what one node advertises, all know after the flooding delay."""

from collections.abc import Callable
from dataclasses import dataclass

from gmplsd.daemon.emulation.agents import Agents
from gmplsd.daemon.emulation.clock import Agenda, Clock
from gmplsd.protocol.interface.inputs import ViewChanged
from gmplsd.protocol.interface.view import News, TeView
from gmplsd.topology.saved import Saved


@dataclass(frozen=True)
class SavedFlooding(Saved):
    """What has been flooded, and who waits for good news."""

    news: list[News]
    watchers: list[str]
    good_news_due: int
    wakes: list[tuple[int, int]]


class Flooding:
    """Feeds the view, and wakes the nodes that wait for something to come free."""

    def __init__(self, view: TeView, delay: int, clock: Clock, agents: Agents) -> None:
        self.listeners: list[Callable[[News], None]] = [view.learn]
        self._view = view
        self._delay = delay
        self._clock = clock
        self._agents = agents
        self._advertised: dict[tuple[str, str], int] = {}
        self._watchers: dict[str, None] = {}
        self._good_news_due = -1

    def wavelengths(self, node: str, link: str, busy: int) -> None:
        """Flood a link's busy wavelengths."""
        freed = self._advertised.get((node, link), 0) & ~busy
        self._advertised[node, link] = busy
        self._flood(News(self._clock.now + self._delay, node, link, busy), good=bool(freed))

    def alarm(self, node: str, link: str, failed: bool) -> None:
        """Flood a link's failure or repair."""
        self._flood(News(self._clock.now + self._delay, node, link, None, failed), good=not failed)

    def watch(self, node: str) -> None:
        """Give a node one ViewChanged, when good news next arrives."""
        if not self._watchers and self._good_news_due > self._clock.now:
            self._clock.at(self._good_news_due, self._wake)
        self._watchers[node] = None

    def released(self) -> None:
        """Provisioning has given up wavelengths that it had promised."""
        self._expect(self._clock.now + self._delay)

    def save(self, agenda: Agenda) -> SavedFlooding:
        """Its state, and the view's."""
        self._view.catch_up(self._clock.now)
        wakes = agenda[self._wake]
        return SavedFlooding(self._view.save(), list(self._watchers), self._good_news_due, wakes)

    def restore(self, saved: SavedFlooding) -> None:
        """Go on from a saved state."""
        for news in saved.news:
            self._view.learn(news)
            if news.busy is not None:
                self._advertised[news.node, news.link] = news.busy
        self._view.catch_up(self._clock.now)
        self._watchers, self._good_news_due = dict.fromkeys(saved.watchers), saved.good_news_due
        self._clock.reschedule(self._wake, saved.wakes)

    def _flood(self, news: News, *, good: bool) -> None:
        for listener in self.listeners:
            listener(news)
        self._view.catch_up(self._clock.now)
        if good:
            self._expect(news.due)

    def _expect(self, due: int) -> None:
        if self._watchers:
            self._clock.at(due, self._wake)
        self._good_news_due = due

    def _wake(self) -> None:
        watchers, self._watchers = self._watchers, {}
        for node in watchers:
            self._agents.deliver(node, ViewChanged())
