"""Limits on how often something may come."""

import time


class TokenBucket:
    """An allowance of `rate` in each real second, of which `burst` seconds' worth can be saved."""

    def __init__(self, rate: float, burst: float) -> None:
        self._rate = rate
        self._credit = self._full = rate * burst
        self._since = time.monotonic()

    def take(self) -> bool:
        """Spend one, if there is one."""
        now = time.monotonic()
        credit = min(self._full, self._credit + (now - self._since) * self._rate)
        self._credit, self._since = credit - (credit >= 1), now
        return credit >= 1
