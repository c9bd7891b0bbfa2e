"""Span protection: working paths first, then one plan of spare capacity for them all."""

from collections.abc import Sequence

from gmplsd.topology.layout import Placement
from gmplsd.topology.planning.plan import Progress
from gmplsd.topology.provisioning.schemes.single import Single
from gmplsd.topology.routing import NoRoute
from gmplsd.topology.services import Connection
from gmplsd.topology.spectrum import Occupancy


class Spans(Single):
    """The placer of span-protected connections."""

    only_at_start = "span protection is planned once, for the connections that a scenario lists"

    def find(self, connection: Connection, busy: Occupancy) -> Placement:
        if self.context.network.flexible:
            raise NoRoute("span protection needs a fixed grid; on a flexible one, use `shared`")
        return super().find(connection, busy)

    def finish(self, asked: Sequence[Connection], progress: Progress | None) -> None:
        context, bookings, placements = self.context, self.bookings, self.layout.placements
        placed = [placements[one.id] for one in asked if one.id in placements]
        if not placed:
            return
        from gmplsd.topology.provisioning import spans  # loads the solver

        network, reserved = context.network, bookings.reserved
        while True:
            plan, restored = spans.restore(network, context.services, placed, reserved, progress)
            too_long = {
                one.connection.id for one in restored if not spans.reach_holds(network, one)
            }
            if not too_long:
                break
            for name in (one.connection.id for one in placed if one.connection.id in too_long):
                connection = placements[name].connection
                bookings.remove(name)
                bookings.refuse(connection, "its detours could put it out of reach")
            if not (placed := [one for one in placed if one.connection.id in placements]):
                return
        for placement in placed:
            bookings.remove(placement.connection.id)
        for placement in restored:
            bookings.accept(placement)
        for placement in placed:
            if placement.connection.id not in placements:
                bookings.refuse(placement.connection, "no wavelengths are left for its detours")
        for link, units in plan.spare.items():
            if units:
                pool = spans.spare_pool(units, reserved[link], network.wavelengths)
                bookings.accept_spare(link, pool)
        self.layout.warnings += spans.plan_warnings(plan)
        context.span_plan = plan
