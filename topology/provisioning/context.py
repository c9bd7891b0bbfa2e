"""What the schemes place connections with."""

from dataclasses import dataclass, replace
from functools import cached_property
from random import Random

from gmplsd.topology.errors import InputError
from gmplsd.topology.network import Network
from gmplsd.topology.planning.plan import SpanPlan
from gmplsd.topology.provisioning.bookings import Bookings
from gmplsd.topology.provisioning.finder import Finder
from gmplsd.topology.provisioning.least_cost import LeastCostFinder
from gmplsd.topology.provisioning.plugin import PluginFinder
from gmplsd.topology.provisioning.promise_search import PromiseSearch
from gmplsd.topology.provisioning.promises import PromiseModel
from gmplsd.topology.provisioning.sharing import Sharing
from gmplsd.topology.routing import Router
from gmplsd.topology.services import Services


@dataclass
class Context:
    """The bookings of one provisioner, and its searches. Each search is built when first used."""

    network: Network
    services: Services
    bookings: Bookings
    seed: int
    model: PromiseModel | None
    span_plan: SpanPlan | None = None

    @cached_property
    def stream(self) -> Random:
        """What the algorithms draw on."""
        return Random(f"{self.seed}/wavelengths")

    @cached_property
    def finder(self) -> Finder:
        """The search by the scenario's routing algorithm."""
        router = Router(self.network, self.services.routing)
        if router.algorithm.built_in:
            return LeastCostFinder(router, self.stream)
        return PluginFinder(router, self.stream, self.bookings.reservations)

    @cached_property
    def finders(self) -> list[Finder]:
        """That search and, unless it is a user's, one by hops, which may need fewer channels."""
        if not self.finder.router.algorithm.built_in:
            return [self.finder]
        by_hops = Router(self.network, replace(self.services.routing, algorithm="hops"))
        return [self.finder, LeastCostFinder(by_hops, Random(f"{self.seed}/wavelengths"))]

    @cached_property
    def sharing(self) -> Sharing:
        """The search for shared backups."""
        return Sharing(self.finder)

    @cached_property
    def promises(self) -> PromiseSearch:
        """The search for placements that keep promises."""
        if self.model is None:
            raise InputError("`protection: auto` needs a Provisioner with a judge")
        return PromiseSearch(self.model, self.bookings, self.sharing, self.services.preemption)
