"""A node's context: who it is, the time, and the effects asked for so far."""

from collections import deque
from collections.abc import Callable
from random import Random

from gmplsd.protocol.interface.domain import FIRST_EPOCH, Domain
from gmplsd.protocol.interface.effects import Effect, SetTimer
from gmplsd.protocol.interface.events import NodeEvent
from gmplsd.protocol.interface.inputs import Timer
from gmplsd.protocol.interface.view import TeView
from gmplsd.protocol.signalling.pending import PendingOrders
from gmplsd.topology.network import Route


class Context:
    """The state that all parts of one node share."""

    def __init__(self, node: str, domain: Domain, view: TeView, epoch: int) -> None:
        self.node = node
        self.address = domain.addresses[node]
        self.domain = domain
        self.view = view
        self.epoch = epoch
        self.restarted = epoch != FIRST_EPOCH
        self.address_for = domain.control_addresses(node)
        """By neighbour, the address at which that one reaches us."""
        self.timing = domain.equipment[node]
        self.now = 0
        self.waited = 0
        """The time for which the input in hand stood in the controller's queue."""
        self.pending = PendingOrders()
        self.effects: list[Effect] = []
        self.deferred: deque[Callable[[], None]] = deque()
        """Calls that run once the input in hand is dealt with, so that no part is re-entered."""
        self.unreliable = False
        """Messages may be lost or overtaken, so each is acknowledged."""
        self.recovering = False
        """A graceful restart is under way (RFC 3473 §9.5)."""
        self.relearning = False
        """The daemon has resumed: only what was there before may be signalled, and as it was."""
        self.frozen = False
        """The head ends wait: through either, and until their LSPs have been answered."""
        self.stream = Random(0)
        self.reseed(domain.seed)

    @property
    def out_of_order(self) -> bool:
        """Whether messages to one neighbour may arrive in another order than they were sent."""
        return self.unreliable or self.domain.equipment.overtakes

    @property
    def delays_vary(self) -> bool:
        """Whether a message may be held up, and so come after news that took a longer way."""
        return self.unreliable or not self.domain.equipment.is_plain

    def reseed(self, seed: int) -> None:
        """Start the node's own random stream for a scenario's seed."""
        self.stream.seed(f"{seed}/node/{self.node}/{self.epoch}")

    def after(self, delay: int, action: Callable[[], None]) -> Timer:
        """Set a timer."""
        timer = Timer(action, self.now + delay)
        self.effects.append(SetTimer(timer.due, timer))
        return timer

    def emit(self, event: NodeEvent) -> None:
        """Report an event."""
        self.effects.append(event)

    def refresh_interval(self) -> int:
        """The time until the next refresh (RFC 2205 §3.7)."""
        period = self.domain.signalling.refresh
        return self.stream.randint(period // 2, period * 3 // 2)

    def path_timeout(self, route: Route, silences: int) -> int:
        """How long an ingress waits for the answer to a Path. Each silence doubles it."""
        domain = self.domain
        wait = domain.signalling.path_timeout
        if wait is None:
            # Three transmissions and their waits (RFC 2961 §6.2), and all that a sound run takes.
            trip = sum(domain.timing.message(domain.network.links[link].km) for link in route)
            wait = 7 * domain.signalling.retransmit + 2 * trip + domain.equipment_delays
        return wait << min(silences, 20)

    def back_off(self, first: int, failures: int) -> int:
        """A random wait that doubles with each failure, so that rivals stop colliding."""
        longest = min(first * 2 ** min(failures, 20), self.domain.signalling.refresh)
        return self.stream.randint(longest // 2, longest)
