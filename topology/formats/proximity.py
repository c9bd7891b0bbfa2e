"""Find which of many points on the Earth lie near another."""

from collections.abc import Sequence
from math import cos, pi, radians, sin

from gmplsd.topology.geography import EARTH_RADIUS_KM, Point


class Proximity:
    """An index of points, which answers with their places in the list that it was given."""

    def __init__(self, points: Sequence[Point], km: float) -> None:
        import numpy as np
        from scipy.spatial import KDTree

        self._chord = 2 * sin(min(km / EARTH_RADIUS_KM, pi) / 2) + 1e-12
        self._tree = KDTree(np.reshape([*map(_in_space, points)], (-1, 3)))

    def nearest(self, points: Sequence[Point]) -> list[int | None]:
        """For each of some points, the nearest that is within the distance."""
        chords, found = self._tree.query([*map(_in_space, points)])
        pairs = zip(chords.tolist(), found.tolist(), strict=True)
        return [index if chord <= self._chord else None for chord, index in pairs]

    def around(self, point: Point) -> list[int]:
        """All that are within the distance of a point."""
        return list(self._tree.query_ball_point(_in_space(point), self._chord))


def _in_space(point: Point) -> tuple[float, float, float]:
    lon, lat = map(radians, point)
    return cos(lat) * cos(lon), cos(lat) * sin(lon), sin(lat)
