"""Span protection: working paths first, then one plan of spare capacity for them all."""

from collections.abc import Sequence

from gmplsd.topology.planning.plan import Progress
from gmplsd.topology.provisioning.schemes.single import Single
from gmplsd.topology.services import Connection


class Spans(Single):
    """The placer of span-protected connections."""

    only_at_start = "span protection is planned once, for the connections that a scenario lists"

    def finish(self, asked: Sequence[Connection], progress: Progress | None) -> None:
        context, bookings, placements = self.context, self.bookings, self.layout.placements
        placed = [placements[one.id] for one in asked if one.id in placements]
        if not placed:
            return
        from gmplsd.topology.provisioning import spans  # loads the solver

        network, reserved = context.network, bookings.reserved
        plan, restored = spans.restore(network, context.services, placed, reserved, progress)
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
