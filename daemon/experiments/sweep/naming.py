"""A sweep's scenarios and keys, in words for people."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from pathlib import PurePath

from gmplsd.daemon.scenario.keys import parse_key
from gmplsd.daemon.scenario.model import Origin
from gmplsd.topology.names import tidy

# By the end of a key: its words, and the unit of a bare number. Other keys are words already.
_WORDS = {
    "algorithm": "routing algorithm",
    "amplifier_fit": "failure rate of an amplifier (FIT)",
    "amplifier_spacing_km": "amplifier spacing (km)",
    "assignment": "wavelength assignment",
    "attempts.distribution": "law of attempt times",
    "attempts.success": "chance that an attempt succeeds",
    "attempts.time": "mean time of an attempt",
    "availability": "promised availability",
    "blocked": "policy when blocked",
    "budget": "budget for spare capacity (wavelength-km)",
    "candidates": "candidate routes",
    "count": "connections for each pair",
    "cross_connect": "cross-connect time",
    "cross_connects_at_once": "cross-connects at once",
    "dead": "OSPF dead interval",
    "default_km": "link length (km)",
    "detection": "detection time",
    "disjoint": "disjointness",
    "distribution.kind": "law of attempt times",
    "distribution.shape": "shape of the law of attempt times",
    "duration": "emulated time",
    "erlangs": "offered load (Erlang)",
    "fit_per_km": "failure rate of fibre (FIT/km)",
    "flooding": "flooding delay",
    "hello": "hello interval",
    "hold_off": "hold-off time",
    "holding": "mean holding time",
    "km": "length (km)",
    "max_attempts": "most attempts",
    "mttf": "mean time to failure",
    "mttr": "mean time to repair",
    "origination_interval": "LSA origination interval",
    "per_km": "propagation delay per km",
    "processing": "processing time",
    "rate": "bit rate (Gb/s)",
    "rates": "bit rates (Gb/s)",
    "reach": "reach (km)",
    "refresh": "refresh interval",
    "repair": "law of repair times",
    "repair.kind": "law of repair times",
    "repair.shape": "shape of the law of repair times",
    "retransmit": "retransmission interval",
    "routing": "routing algorithm",
    "routing.protocol": "routing protocol",
    "slots": "slots on each fibre",
    "source": "topology",
    "spans.method": "planning method",
    "spans.routes": "eligible detours",
    "srlgs": "SRLGs",
    "wait_to_restore": "wait-to-restore time",
    "wavelengths": "wavelengths on each fibre",
}
_ENTRIES = {
    "classes": "class", "connections": "connection", "demands": "demand", "events": "event",
    "groups": "group", "links": "link", "modulations": "modulation", "nodes": "node",
    "srlgs": "SRLG", "traffic": "flow",
}  # fmt: skip


def key_words(key: str, others: Sequence[str] = ()) -> tuple[str, str]:
    """What a key sets, such as `length of link w1`, and its unit. They differ from the `others`."""
    words, unit = _key_words(key, number_first=False)
    if any(other != key and _key_words(other, False)[0] == words for other in others):
        return _key_words(key, number_first=True)
    return words, unit


def _key_words(key: str, number_first: bool) -> tuple[str, str]:
    steps = parse_key(key)
    last = next(step for step in reversed(steps) if isinstance(step, str))
    known = _WORDS.get(".".join(map(str, steps[-2:]))) or _WORDS.get(last, last.replace("_", " "))
    words, _, unit = known.removesuffix(")").partition(" (")
    for section, entry in pairwise(steps[:-1]):
        if noun := _ENTRIES.get(str(section)):
            if entry == "*":
                words += f" of each {noun}"
            elif entry != 0 or number_first or noun not in ("demand", "flow"):
                words += f" of {noun} {entry + 1 if isinstance(entry, int) else entry}"
            break
    return words, unit


def scenario_labels(origins: Sequence[Origin]) -> list[str]:
    """A distinct label for each: its `name`, or else its file's, its path or its place."""
    choices = [_choices(origin, place) for place, origin in enumerate(origins, 1)]
    while True:
        uses = Counter(each[0] for each in choices)
        if not (clashing := [each for each in choices if uses[each[0]] > 1 and each[1:]]):
            return [each[0] for each in choices]
        for each in clashing:
            del each[0]


def _choices(origin: Origin, place: int) -> list[str]:
    name, file = origin.document.data.get("name"), origin.document.file
    written = (name, PurePath(file).stem, file) if file else (name,)
    names = [text for each in written if each is not None and (text := tidy(str(each)))]
    return [*names, f"{names[0]} ({place})"] if names else [f"scenario {place}"]
