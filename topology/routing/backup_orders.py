"""The orders in which a head end may try its backups, by name."""

import reprlib
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from gmplsd.topology.layout import Lightpath
from gmplsd.topology.network import Route
from gmplsd.topology.plugins.registry import Algorithm, Registry, registering
from gmplsd.topology.routing.request import Request


@dataclass(frozen=True, slots=True)
class Backup:
    """A backup lightpath, as a backup order sees it."""

    route: Route
    wavelengths: tuple[int, ...]
    km: float
    hops: int
    reliability: float
    """The share of time that its route is whole."""
    slots: int = 1
    """How many adjacent ones it takes. On a fixed grid, one wavelength."""


BackupOrder = Callable[[list[Backup], Request], Iterable[Backup]]
"""Gives the same backups, in the order to try them."""

BACKUP_ORDER: Registry[BackupOrder] = Registry("backup order")

with registering():

    @BACKUP_ORDER("planned")
    def planned(backups: list[Backup], request: Request) -> list[Backup]:
        """As the scenario lists them, or else as routing found them: the best first."""
        return backups


def in_order(
    algorithm: Algorithm[BackupOrder],
    paths: Sequence[Lightpath],
    request: Request,
    reliability: Callable[[Route], float],
) -> tuple[Lightpath, ...]:
    """Ask an algorithm for the order of these backups, and check its answer."""
    if len(paths) < 2:
        return tuple(paths)
    backups = [
        Backup(route, wavelengths, request.network.km(route), len(route), reliability(route), width)
        for route, wavelengths, width in paths
    ]
    try:
        answer: object = algorithm.function(list(backups), request)
        if isinstance(answer, Iterable):
            answer = [each for each, _ in zip(answer, range(len(backups) + 1), strict=False)]
    except (Exception, SystemExit) as error:
        raise algorithm.failed(request, error) from error
    given = answer if isinstance(answer, list) else []
    if len(given) != len(backups) or set(map(id, given)) != set(map(id, backups)):
        cause = f"gave {reprlib.repr(answer)}, and not each of its {len(backups)} backups once"
        raise algorithm.wrong(request, cause)
    return tuple(Lightpath(backup.route, backup.wavelengths, backup.slots) for backup in given)
