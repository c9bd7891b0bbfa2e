"""An RSVP speaker: a controller with its socket, the same in the daemon and in `gmplsd agent`."""

from collections.abc import Iterable
from itertools import count

from gmplsd.daemon.transport import wire
from gmplsd.daemon.transport.datagrams import RsvpSocket
from gmplsd.protocol.interface.effects import SetTimer
from gmplsd.protocol.interface.inputs import Input, Receive, Timer
from gmplsd.protocol.interface.view import TeView
from gmplsd.protocol.node import Node
from gmplsd.topology.errors import PluginError
from gmplsd.topology.spectrum import Wavelengths


class Speaker:
    """A speaker that does nothing unasked. The daemon owns the clock, and performs every effect."""

    _core: Node

    def __init__(self, node: str, socket: RsvpSocket) -> None:
        self._node = node
        self._socket = socket
        self._now = 0
        self._view = TeView()
        self._planned: dict[str, Wavelengths] = {}
        self._timers: dict[int, Timer] = {}
        self._serials = count()

    async def answer(self, questions: Iterable[wire.Question]) -> list[wire.Answer]:
        """Take one frame."""
        answers: list[wire.Answer] = []
        for question in questions:
            match question:
                case wire.Moment():
                    self._move(question)
                case wire.Expect(digest):
                    self._socket.expect(digest)
                case wire.Transmit(data, address):
                    self._socket.send(data, address)
                case wire.Collect(source, waited):
                    came = await self._socket.collect()
                    answers += (
                        self._handle(Receive(source, came, waited)) if came else [wire.Lost()]
                    )
                case wire.Expire(timer):
                    answers += self._handle(self._timers.pop(timer))
                case wire.Start():
                    self._start(question)
                case wire.ListLsps():
                    answers.append(wire.Listing(self._core.lsp_table()))
                case wire.ListDatabase():
                    answers.append(wire.Listing(self._core.database(self._now)))
                case wire.Save():
                    answers.append(wire.SavedState(self._core.save()))
                case _:
                    answers += self._handle(question)
        return answers

    def _start(self, start: wire.Start) -> None:
        self._view, self._planned, self._timers = TeView(), {}, {}
        self._view.planned, self._view.spare = self._planned, start.spare
        self._core = Node(self._node, start.domain, self._view, start.epoch)

    def _move(self, moment: wire.Moment) -> None:
        self._now = moment.now
        self._planned.update(moment.planned)
        view = self._view
        view.links.busy.update(moment.busy)
        if rest := moment.exceptions:
            view.links.failed, view.links.one_way = rest.failed, rest.one_way
            view.planned_one_way = rest.planned_one_way

    def _handle(self, item: Input) -> list[wire.Answer]:
        try:
            effects = self._core.handle(self._now, item)
        except PluginError as error:  # An agent that ended here would pass for a mere crash.
            return [wire.PluginFailed(str(error))]
        return [self._keep(each) if isinstance(each, SetTimer) else each for each in effects]

    def _keep(self, effect: SetTimer) -> wire.Wake:
        serial = next(self._serials)
        self._timers[serial] = effect.timer
        return wire.Wake(effect.at, serial)
