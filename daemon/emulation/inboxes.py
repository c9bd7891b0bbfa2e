"""The controllers' inboxes, where a message waits for its turn and is processed."""

from dataclasses import replace
from functools import partial

from gmplsd.daemon.emulation.agents import Agents
from gmplsd.daemon.emulation.clock import Agenda, Clock
from gmplsd.daemon.emulation.queues import Job, Queue, Wait, WaitTap
from gmplsd.protocol.interface.inputs import Receive
from gmplsd.topology.equipment import Equipment
from gmplsd.topology.timing import UNLIMITED


class Inboxes:
    """Every controller's inbox. Only one with a limit on `messages_at_once` has a queue."""

    def __init__(self, equipment: Equipment, clock: Clock, agents: Agents) -> None:
        self.taps: list[WaitTap] = []
        self.queues = {
            node: Queue[Receive](
                clock,
                timing,
                "messages",
                partial(self._on_waited, node),
                partial(self._hand, node),
            )
            for node, timing in equipment.items()
            if timing.messages_at_once < UNLIMITED
        }
        self._processing = {node: timing.processing for node, timing in equipment.items()}
        self._clock = clock
        self._agents = agents

    def post(self, node: str, message: Receive, priority: int, arrival: int) -> None:
        """Have a message arrive at the controller that is running now."""
        agents, epoch = self._agents, self._agents.epochs[node]
        if node in self.queues:
            self._clock.at(arrival, self._arrive, node, Job(message, priority, arrival), epoch)
        else:
            done = arrival + self._processing[node]
            self._clock.at(done, agents.hand, node, message, epoch)

    def discard(self, node: str) -> None:
        """Lose what a controller has yet to act on, as it crashes."""
        if node in self.queues:
            self.queues[node].clear()

    def discard_from(self, source: str) -> None:
        """Lose the messages of a controller that is starting again.

        Epochs and Hello instances have no order, so the protocols count on a restart to outlast
        every message from before it.
        """

        def is_its(argument: object) -> bool:
            item = argument.item if isinstance(argument, Job) else argument
            return isinstance(item, Receive) and item.source == source

        for queue in self.queues.values():
            queue.drop(is_its)
        self._clock.cancel(lambda arguments: any(map(is_its, arguments)))

    def has_mail(self, agenda: Agenda) -> bool:
        """Whether any message has been sent and not yet acted on."""
        handed = (item for *_, item, _ in agenda[self._agents.hand])
        queued = any(queue.serving or queue.waiting for queue in self.queues.values())
        return queued or bool(agenda[self._arrive]) or any(isinstance(i, Receive) for i in handed)

    def _arrive(self, node: str, job: Job[Receive], epoch: int) -> None:
        if epoch == self._agents.epochs[node] and self._agents.is_running(node):
            self.queues[node].add(job)

    def _on_waited(self, node: str, job: Job[Receive]) -> None:
        now = self._clock.now
        job.item = replace(job.item, waited=now - job.arrived)
        for tap in self.taps:
            tap(Wait(node, "messages", job.arrived, now, message=job.item.data))

    def _hand(self, node: str, message: Receive) -> None:
        self._agents.hand(node, message, self._agents.epochs[node])
