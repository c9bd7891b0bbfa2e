"""The difference of a figure between two scenarios, and its interval. docs/sweeps.md reasons."""

import math
from collections.abc import Sequence
from statistics import fmean, stdev
from typing import NamedTuple

from gmplsd.metrics.measurement.intervals import Estimate, student

_ALPHA = 0.05
_MISSED = -math.log(_ALPHA / 2)  # So many expected events can all fail to come.


class Sample(NamedTuple):
    """What one run knows of a figure's error, in a form that pairs with another run's."""

    residuals: tuple[float, ...]
    """What each batch adds to the error. A run with nothing random has none."""
    freedom: int
    rise: float
    """How much one more event could raise the figure."""
    fall: float
    """And how much it could lower it."""

    @classmethod
    def of(cls, estimate: Estimate, together: int | None = None) -> "Sample":
        """An estimate's sample. One fault may strike `together` of its connections at once."""
        if estimate.exact or estimate.value is None:
            return cls((), 0, 0.0, 0.0)
        rare = 1 - estimate.value if estimate.mirrored else estimate.value
        unseen = estimate.event * together if estimate.event and together else estimate.unseen
        # In a sum of random events, the variance over the mean is the size of those that matter.
        sizes = max(unseen, estimate.error**2 / rare if rare > 0 else 0.0), estimate.unseen_below
        rise, fall = reversed(sizes) if estimate.mirrored else sizes
        return cls(tuple(map(float, estimate.residuals)), estimate.freedom, rise, fall)

    @property
    def variance(self) -> float:
        """That of the figure."""
        squares = math.fsum(each * each for each in self.residuals)
        return squares * (self.freedom + 1) / max(self.freedom, 1)


class Difference(NamedTuple):
    """One seed's figure less that of the first scenario, with what its interval needs."""

    value: float
    variance: float = 0.0
    freedom: int = 0
    rise: float = 0.0
    fall: float = 0.0
    paired: bool = False
    """Whether the runs were compared batch by batch, so that the chance they share cancels."""

    @classmethod
    def of(cls, value: float, ours: Sample, first: Sample, aligned: bool) -> "Difference":
        """`aligned` runs are plain, and equally long."""
        paired = aligned and len(ours.residuals) == len(first.residuals) > 0
        freedom = min((each.freedom for each in (ours, first) if each.residuals), default=0)
        if paired:
            apart = tuple(a - b for a, b in zip(ours.residuals, first.residuals, strict=True))
            variance = Sample(apart, freedom, 0.0, 0.0).variance
        else:
            variance = ours.variance + first.variance
        rise, fall = max(ours.rise, first.fall), max(ours.fall, first.rise)
        return cls(value, variance, freedom, rise, fall, paired)


def interval(seeds: Sequence[Difference]) -> tuple[float, float] | None:
    """The 95% interval of the mean difference. The scatter of the seeds can only widen it."""
    count, values = len(seeds), [seed.value for seed in seeds]
    middle, scatter = fmean(values), stdev(values) ** 2 / count if count > 1 else 0.0
    if freedom := sum(seed.freedom for seed in seeds):
        variance = max(scatter, math.fsum(seed.variance for seed in seeds) / count**2)
    elif scatter:
        freedom, variance = count - 1, scatter
    else:
        return None
    quantile = student(freedom, _ALPHA)

    def arm(event: float) -> float:
        """A score bound: were the truth `arm` further out, the events that the runs missed would
        add `arm × event` to the variance. With none seen, that is room for 3.7 of them."""
        half = _MISSED * event / count / 2
        return half + math.sqrt(half**2 + quantile**2 * variance)

    return (
        middle - arm(fmean(seed.fall for seed in seeds)),
        middle + arm(fmean(seed.rise for seed in seeds)),
    )
