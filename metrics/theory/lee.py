"""Lee, Griffith and Song, "An Analytical Approach to Shared Backup Path Provisioning in GMPLS
Networks": the equations as published, and the exact figures to compare a measurement with.

`success` is the paper's p, and `load` is λ/μ of one working path. Times may be in any one unit.
"""

import math
from collections import deque
from collections.abc import Iterator
from itertools import count, islice
from typing import NamedTuple

_ROUNDING = 1e-12  # so that a limit that is met exactly counts as met


class RequestShares(NamedTuple):
    """The shares of recovery requests by outcome, when faults also strike a path that is down."""

    blocked: float
    """p_f, equation 20."""
    recovered: float
    """p_r, equation 21."""
    on_backup: float
    """p_a, equation 22."""


def mean_attempts(success: float, attempts: int | None = None) -> float:
    """The mean number of attempts made: equation 2, or with at most `attempts`, equation 4."""
    if attempts is None:
        return 1 / success
    if success == 0:
        return attempts
    return (
        -math.expm1(attempts * math.log1p(-success)) / success if success < 1 else min(attempts, 1)
    )


def mean_recovery_time(success: float, attempt_time: float, attempts: int | None = None) -> float:
    """The mean time spent on attempts: equation 3, or with at most `attempts`, equation 4."""
    return mean_attempts(success, attempts) * attempt_time


def failure_probability(success: float, attempts: int) -> float:
    """The chance that every attempt fails: equation 8."""
    return math.exp(attempts * math.log1p(-success)) if success < 1 else float(not attempts)


def max_backups(success: float, attempt_time: float, time_limit: float) -> int | None:
    """The most attempts whose mean time is within the limit: equation 7. None for no bound."""
    if time_limit * success >= attempt_time * (1 - _ROUNDING):
        return None
    if success == 1:
        return 0
    share = time_limit * success / attempt_time
    return math.floor(math.log1p(-share) / math.log1p(-success) * (1 + _ROUNDING))


def min_backups(success: float, failure_limit: float) -> int:
    """The fewest attempts that all fail with no more than this chance: equation 9."""
    if success == 1:
        return int(failure_limit < 1)
    return math.ceil(math.log(failure_limit) / math.log1p(-success) * (1 - _ROUNDING))


def least_time_limit(success: float, attempt_time: float, failure_limit: float) -> float:
    """Equation 10. Attempts come in whole numbers, so a limit this low may still be infeasible."""
    return (1 - failure_limit) * attempt_time / success


def busy_distribution(working: int, backups: int, load: float) -> list[float]:
    """The chance that 0, 1, … backups are in use: equation 15, normalised."""
    shares, rest = [], 1.0
    for full in reversed(list(islice(_congestion(working, load), backups + 1))):
        shares.append(rest * full)
        rest *= 1 - full
    return shares[::-1]


def time_congestion(working: int, backups: int, load: float) -> float:
    """Equation 16: the share of time that all backups are busy. No request meets this figure."""
    return next(islice(_congestion(working, load), backups, None))


def engset_blocking(working: int, backups: int, load: float) -> float:
    """The blocking that requests meet under `blocked: clear`: equation 16 with N − 1 paths."""
    return time_congestion(working - 1, backups, load)


def waiting_blocking(working: int, backups: int, load: float) -> float:
    """The blocking under `blocked: wait`: the chance that M or more of the other N − 1 are down."""
    from scipy.special import bdtrc

    return float(bdtrc(backups - 1, working - 1, load / (1 + load))) if backups < working else 0.0


def erlang_b(servers: int, erlangs: float) -> float:
    """Equation 17. The paper prints the load λ/μ; the one comparable with equation 16 is Nλ/μ."""
    return deque(erlang_b_up_to(servers, erlangs), maxlen=1)[0]


def erlang_b_up_to(servers: int, erlangs: float) -> Iterator[float]:
    """`erlang_b` for each number of servers from none to `servers`."""
    yield (blocking := 1.0)
    for server in range(1, servers + 1):
        yield (blocking := erlangs * blocking / (server + erlangs * blocking))


def request_shares(blocking: float, load: float) -> RequestShares:
    """Equations 19 to 22, from p_f*. Pass `engset_blocking` for the exact figures."""
    requests = 1 + (1 - blocking) * load
    accepted = (1 - blocking) / requests
    return RequestShares(blocking / requests, accepted, accepted * load)


def effective_failure_rate(failure_rate: float, blocking: float, load: float) -> float:
    """Equation 23: the rate of failures that find their connection on its working path."""
    return failure_rate / (1 + (1 - blocking) * load)


def _congestion(sources: int, load: float) -> Iterator[float]:
    """Equation 16 for 0, 1, … backups, by a recurrence that neither overflows nor cancels."""
    full = 1.0
    for backups in count(1):
        yield full
        offered = max(sources - backups + 1, 0) * load * full
        full = offered / (backups + offered)
