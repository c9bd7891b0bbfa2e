"""The model of full rerouting (RFC 4872 §11), which has bounds and no value."""

from gmplsd.metrics.theory.bounded import Bounded
from gmplsd.metrics.theory.figures import Figures
from gmplsd.metrics.theory.inputs import Exposure, ModelInputs
from gmplsd.metrics.theory.schemes.base import Host, NoModelError, Scheme
from gmplsd.metrics.theory.schemes.timing import HopByHopTiming


class Rerouting(Scheme):
    """The model of a connection that looks for any route once its working path has failed."""

    timing = HopByHopTiming()

    def without_backup(self, inputs: ModelInputs, exposure: Exposure, host: Host | None) -> Figures:
        """Dark at least while its ends are cut apart, and at most while its first route is cut."""
        if exposure.policy.blocked == "clear":
            raise NoModelError("`blocked: clear` ends the outages that rerouting cannot")
        low = inputs.cuts.unavailability(exposure.placement.connection)
        high = inputs.risks.broken(exposure.working) if exposure.policy.revertive else 1.0
        down = Bounded.between(low, low, high)
        return Figures("reroute-bounds", down, None, {}, bound_only=True, hits=None, requests=None)
