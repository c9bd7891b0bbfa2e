"""Ideal flooding: what one node advertises, all that can hear it know after a delay.

While every node can hear every other, they share one record of the links. A fault of the control
plane gives each its own, until the faults have ended and all know the same again.
"""

from collections.abc import Collection, Iterable
from dataclasses import replace

from gmplsd.daemon.emulation.agents import Agents
from gmplsd.daemon.emulation.channel import ControlChannel
from gmplsd.daemon.emulation.clock import Agenda, Clock
from gmplsd.daemon.emulation.flooding import Flooding, SavedFlooding
from gmplsd.protocol.interface.effects import Advertise
from gmplsd.protocol.interface.inputs import ViewChanged
from gmplsd.protocol.interface.view import LinkStates, News
from gmplsd.topology.spectrum import EMPTY, Wavelengths


class IdealFlooding(Flooding):
    """The source of the nodes' views. It also tells those that wait when something comes free."""

    def __init__(self, clock: Clock, agents: Agents, channel: ControlChannel) -> None:
        super().__init__(clock, agents)
        self._channel = channel
        self._views = agents.views
        self._advertised: dict[tuple[str, str], Wavelengths] = {}
        self._watchers: dict[str, None] = {}
        self._release_due = -1
        self._apart = False
        self._reunion: int | None = None
        """When the nodes will all know the same, if no fault comes first."""
        self._share()

    def advertise(self, node: str, advertisement: Advertise) -> None:
        link, busy = advertisement.link, advertisement.busy
        freed = self._advertised.get((node, link), EMPTY) & ~busy
        self._advertised[node, link] = busy
        self._flood(self._record(node, link, busy, None, advertisement.one_way), bool(freed))

    def alarm(self, node: str, link: str, failed: bool) -> None:
        if self._agents.is_running(node):
            self._flood(self._record(node, link, None, failed), not failed)

    def watch(self, node: str) -> None:
        if not self._watchers and self._release_due > self._clock.now:
            self._clock.at(self._release_due, self._notify_watchers)
        self._watchers[node] = None

    def replanned(self, links: Collection[str], *, released: bool) -> None:
        if released:
            self._expect_release(self._clock.now + self._delay)

    def on_restart(self, node: str, dark_inputs: Collection[str]) -> None:
        self._separate()
        self._views[node].links = LinkStates()
        for link in self._network.links_at[node]:
            self.alarm(node, link.id, link.id in dark_inputs)

    def on_control_change(self) -> None:
        """Nodes that can hear each other exchange all that they know, as routers do."""
        self._separate()
        due, unsynchronised = self._due(), list(filter(self._agents.is_running, self._views))
        while unsynchronised:
            group = self._audience(unsynchronised[0])
            self._synchronise(group, due)
            unsynchronised = [node for node in unsynchronised if node not in group]
        healthy = not self._channel.faults and all(map(self._agents.is_running, self._views))
        self._reunion = due if healthy else None
        if healthy:
            self._clock.at(due, self._reunite)

    def save(self, agenda: Agenda) -> SavedFlooding:
        apart = {}
        for node, view in self._views.items() if self._apart else ():
            view.links.catch_up(self._clock.now)
            apart[node] = view.links.news()
        return replace(
            super().save(agenda),
            watchers=list(self._watchers),
            good_news_due=self._release_due,
            wakes=agenda[self._notify_watchers],
            apart=apart,
            wakes_apart=agenda[self._notify_among],
            reunion=self._reunion,
        )

    def restore(self, saved: SavedFlooding) -> None:
        super().restore(saved)
        for news in saved.news:
            if news.busy is not None:
                self._advertised[news.node, news.link] = news.busy
        self._watchers, self._release_due = dict.fromkeys(saved.watchers), saved.good_news_due
        self._clock.reschedule(self._notify_watchers, saved.wakes)
        self._clock.reschedule(self._notify_among, saved.wakes_apart)
        self._apart, self._reunion = bool(saved.apart), saved.reunion
        for node, known in saved.apart.items():
            self._views[node].links = LinkStates(known)
        if self._reunion is not None:
            self._clock.at(self._reunion, self._reunite)

    def _flood(self, news: News, releases: bool) -> None:
        if self._apart:
            audience, due = self._audience(news.node), self._due()
            for node in audience:
                self._views[node].links.learn(news._replace(due=due), self._clock.now)
            if releases:
                self._clock.at(due, self._notify_among, audience)
        elif releases:
            self._expect_release(news.due)

    # While the control plane has faults

    def _share(self) -> None:
        for view in self._views.values():
            view.links = self._links

    def _separate(self) -> None:
        if not self._apart:
            self._apart, known = True, self.known().news()
            for view in self._views.values():
                view.links = LinkStates(known)

    def _reunite(self) -> None:
        if self._reunion == self._clock.now:
            self._apart, self._reunion = False, None
            self._share()

    def _audience(self, origin: str) -> tuple[str, ...]:
        """The controllers that the channel could now carry a node's news to, and itself."""
        running = filter(self._agents.is_running, self._views)
        return tuple(node for node in running if self._channel.connects(origin, node))

    def _due(self) -> int:
        return self._clock.now + self._delay + self._channel.added_delay

    def _synchronise(self, group: tuple[str, ...], due: int) -> None:
        known = {node: _latest(self._views[node].links.news()) for node in group}
        latest = _latest(news for each in known.values() for news in each.values())
        for node, own in known.items():
            for topic, news in latest.items():
                if topic not in own or own[topic].serial < news.serial or own[topic].due > due:
                    self._views[node].links.learn(news._replace(due=due))
        self._clock.at(due, self._notify_among, group)

    # Waking those that wait

    def _expect_release(self, due: int) -> None:
        if self._watchers:
            self._clock.at(due, self._notify_watchers)
        self._release_due = due

    def _notify_watchers(self) -> None:
        self._notify_among(self._watchers)

    def _notify_among(self, nodes: Collection[str]) -> None:
        for node in [node for node in self._watchers if node in nodes]:
            del self._watchers[node]
            self._agents.deliver(node, ViewChanged())


def _latest(news: Iterable[News]) -> dict[tuple[str, str, bool], News]:
    """By topic, the latest news, and of its copies the first that is due."""
    return {each.topic: each for each in sorted(news, key=lambda one: (one.serial, -one.due))}
