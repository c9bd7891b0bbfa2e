"""The use and the fragmentation of spectrum, on each link and over many samples."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from gmplsd.topology.saved import Saved
from gmplsd.topology.spectrum import Wavelengths, count, fragmentation, grid


class SpectrumUse(NamedTuple):
    """The share of spectrum that is taken, and of the rest, the share outside its widest block."""

    use: float
    fragmentation: float

    @classmethod
    def of(cls, one_fibre: Wavelengths, other: Wavelengths, size: int) -> "SpectrumUse":
        """That of a link, from what is taken on its two fibres: their mean."""
        fibres = {one_fibre, other}
        scattered = sum(fragmentation(grid(size) & ~taken) for taken in fibres)
        return cls(sum(map(count, fibres)) / size / len(fibres), scattered / len(fibres))


@dataclass(frozen=True)
class SpectrumSamples(Saved):
    """How many samples there have been, and each link's sums."""

    count: int = 0
    sums: dict[str, SpectrumUse] = field(default_factory=dict)

    def __add__(self, other: "SpectrumSamples") -> "SpectrumSamples":
        sums = dict(self.sums)
        for link, (use, scattered) in other.sums.items():
            before = sums.get(link, (0.0, 0.0))
            sums[link] = SpectrumUse(before[0] + use, before[1] + scattered)
        return SpectrumSamples(self.count + other.count, sums)

    def means(self) -> Mapping[str, SpectrumUse]:
        """Each link's mean."""
        sums = self.sums.items()
        return {link: SpectrumUse(use / self.count, its / self.count) for link, (use, its) in sums}
