"""What can fail, and how often."""

import math
from dataclasses import dataclass
from random import Random
from typing import Literal, NamedTuple

from gmplsd.topology.timing import HOUR

NEVER = math.inf
FIT_PERIOD = 1e9 * HOUR
"""One FIT is one failure in this many nanoseconds: 10⁹ hours."""

RiskKind = Literal["link", "srlg", "node"]


class Risk(NamedTuple):
    """Anything that fails as one."""

    kind: RiskKind
    id: str


class Rates(NamedTuple):
    """Mean times to failure and to repair, in nanoseconds."""

    mttf: float
    mttr: float

    @property
    def unavailability(self) -> float:
        """Zhou and Held, equation 8."""
        return self.mttr / (self.mttf + self.mttr)


@dataclass(frozen=True, slots=True)
class Distribution:
    """The law of a random time, apart from its mean."""

    kind: Literal["exponential", "fixed", "weibull", "lognormal"] = "exponential"
    shape: float = 1.0  # Weibull's k, or the lognormal's σ

    def draw(self, stream: Random, mean: float) -> float:
        """One random time with this law and the given mean."""
        match self.kind:
            case "exponential":
                return mean * stream.expovariate(1)
            case "fixed":
                return mean
            case "weibull":
                return mean * stream.weibullvariate(1 / math.gamma(1 + 1 / self.shape), self.shape)
            case "lognormal":
                return mean * stream.lognormvariate(-(self.shape**2) / 2, self.shape)


@dataclass(frozen=True, slots=True)
class Failures:
    """Network-wide failure settings. A link, SRLG or node may state its own rates."""

    random: bool = True
    repeat: bool = False
    fit_per_km: float = 311.4
    amplifier_fit: float = 0.0
    amplifier_spacing_km: float = 80.0
    mttr: float = 12 * HOUR
    repair: Distribution = Distribution()

    def fibre_mttf(self, km: float) -> float:
        """Zhou and Held, equation 9."""
        fit = km * (self.fit_per_km + self.amplifier_fit / self.amplifier_spacing_km)
        return FIT_PERIOD / fit if fit else NEVER


@dataclass(frozen=True, slots=True)
class Attempts:
    """Lee, Griffith and Song's check of a backup: it takes a random time, and may be refused."""

    success: float = 1.0
    time: int = 0
    distribution: Distribution = Distribution()
