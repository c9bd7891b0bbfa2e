"""The gauge of spectrum: what is planned or cross-connected on each fibre."""

from dataclasses import dataclass, field

from gmplsd.daemon.emulation.plant import Fibre, Plant
from gmplsd.metrics.measurement.spectrum import SpectrumSamples, SpectrumUse
from gmplsd.topology.fibres import on_fibre
from gmplsd.topology.provisioning import Provisioner
from gmplsd.topology.saved import Saved

_LEAST_PERIOD = 50


@dataclass(frozen=True)
class SavedGauge(Saved):
    """The samples so far, and the requests that have been counted."""

    samples: SpectrumSamples = field(default_factory=SpectrumSamples)
    arrivals: int = 0


class SpectrumGauge:
    """A reader of the spectrum, which keeps samples of it as dynamic requests find it.

    Poisson arrivals see time averages. About one is sampled in two holding times, since the
    spectrum changes little in less.
    """

    def __init__(self, plant: Plant, provisioner: Provisioner) -> None:
        self.samples = SpectrumSamples()
        self._arrivals = 0
        self._plant, self._provisioner, self._network = plant, provisioner, provisioner.network
        erlangs = sum(flow.erlangs for flow in provisioner.services.traffic)
        self._period = max(_LEAST_PERIOD, round(2 * erlangs), 2 * len(self._network.links))

    def read(self) -> dict[str, SpectrumUse]:
        """Each link as it is now."""
        planned, one_way = self._provisioner.reserved, self._provisioner.one_way
        connected, found = self._plant.connected(), {}
        for name, link in self._network.links.items():
            forth, back = (
                on_fibre(planned[name], one_way, name, end) | connected[Fibre(name, end)]
                for end in (link.a, link.b)
            )
            found[name] = SpectrumUse.of(forth, back, self._network.wavelengths)
        return found

    def on_arrival(self) -> None:
        """A request that counts is about to be served."""
        self._arrivals += 1
        if self._arrivals % self._period == 0:
            self.samples += SpectrumSamples(1, self.read())

    def save(self) -> SavedGauge:
        """Its state."""
        return SavedGauge(self.samples, self._arrivals)

    def restore(self, saved: SavedGauge) -> None:
        """Go on from a saved state."""
        self.samples, self._arrivals = saved.samples, saved.arrivals
