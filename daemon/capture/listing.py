"""Messages as text: a list, or a ladder diagram with a rail for each node."""

from collections.abc import Iterable, Iterator

from gmplsd.daemon.capture.reader import Captured
from gmplsd.topology.timing import MICROSECOND, SECOND

_WIDEST = 64  # characters for all the rails
_NARROWEST = 4  # characters from one rail to the next


def _seconds(ns: int) -> str:
    """Exact to the microsecond however long the run, which a float is not."""
    whole, rest = divmod(abs(ns), SECOND)
    return f"{'-' * (ns < 0)}{whole}.{rest // MICROSECOND:06}"


def listing(messages: Iterable[Captured]) -> Iterator[str]:
    """One line for each message."""
    for each in messages:
        time, ends = _seconds(each.packet.time), f"{each.sender} > {each.receiver}"
        yield f"{each.packet.frame:>6}  {time:>18}  {ends:<29}  {each.summary}"


def ladder(messages: Iterable[Captured]) -> Iterator[str]:
    """The lines of a ladder diagram. `messages` is read twice: the rails must be known first."""
    rails: dict[str, int] = {}
    clock = len("seconds")
    for each in messages:
        clock = max(clock, len(_seconds(each.packet.time)))
        for node in (each.sender, each.receiver):
            rails.setdefault(node, len(rails))
    if not rails:
        return
    gap = max(_NARROWEST, min(max(8, *map(len, rails)) + 2, _WIDEST // len(rails)))
    *upper, lowest = _headings(list(rails), gap)
    yield from (f"{'':{clock}}  {line}" for line in upper)
    yield f"{'seconds':>{clock}}  {lowest}"
    for each in messages:
        rung = _rung(len(rails), gap, rails[each.sender], rails[each.receiver])
        yield f"{_seconds(each.packet.time):>{clock}}  {rung}  {each.summary}"


def _headings(nodes: list[str], gap: int) -> list[str]:
    """Side by side if the names fit, and otherwise as a staircase."""
    if all(len(node) < gap for node in nodes):
        return ["".join(node.ljust(gap) for node in nodes).rstrip()]
    return ["|".ljust(gap) * index + node for index, node in enumerate(nodes)]


def _rung(rails: int, gap: int, start: int, end: int) -> str:
    bare = ("|".ljust(gap) * rails).rstrip()
    if start == end:
        return f"{bare[: start * gap]}*{bare[start * gap + 1 :]}"
    left, right = min(start, end) * gap + 1, max(start, end) * gap
    shaft = "-" * (right - left - 1)
    return bare[:left] + (f"{shaft}>" if start < end else f"<{shaft}") + bare[right:]
