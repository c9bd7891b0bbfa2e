"""Distances on the Earth. A point is (longitude, latitude), in degrees."""

from collections.abc import Sequence
from itertools import pairwise
from math import asin, atan2, cos, radians, sin, sqrt

Point = tuple[float, float]

EARTH_RADIUS_KM = 6372.8  # as in topohub, so a network has the same lengths by name and by file


def is_on_earth(point: Point) -> bool:
    """Whether a pair of numbers can be a longitude and a latitude."""
    return abs(point[0]) <= 180 and abs(point[1]) <= 90


def great_circle_km(a: Point, b: Point) -> float:
    """The shortest distance between two points, by the haversine formula."""
    lon_a, lat_a, lon_b, lat_b = map(radians, (*a, *b))
    h = sin((lat_b - lat_a) / 2) ** 2 + cos(lat_a) * cos(lat_b) * sin((lon_b - lon_a) / 2) ** 2
    return 2 * EARTH_RADIUS_KM * asin(min(1.0, sqrt(h)))


def km_along(line: Sequence[Point]) -> float:
    """The length of a line through some points."""
    return sum(great_circle_km(a, b) for a, b in pairwise(line))


def km_from_line(point: Point, line: Sequence[Point]) -> float:
    """How near a fibre laid through two or more points comes to `point`."""
    return min(km_from_arc(point, a, b) for a, b in pairwise(line))


def km_from_arc(point: Point, a: Point, b: Point) -> float:
    """How near a fibre laid on the great circle from `a` to `b` comes to `point`."""
    reach = great_circle_km(a, point) / EARTH_RADIUS_KM
    turn = _bearing(a, point) - _bearing(a, b)
    along = atan2(sin(reach) * cos(turn), cos(reach)) * EARTH_RADIUS_KM
    if 0 < along < great_circle_km(a, b):
        return abs(asin(sin(reach) * sin(turn))) * EARTH_RADIUS_KM
    return min(great_circle_km(point, a), great_circle_km(point, b))


def _bearing(a: Point, b: Point) -> float:
    lon_a, lat_a, lon_b, lat_b = map(radians, (*a, *b))
    east = sin(lon_b - lon_a) * cos(lat_b)
    north = cos(lat_a) * sin(lat_b) - sin(lat_a) * cos(lat_b) * cos(lon_b - lon_a)
    return atan2(east, north)
