"""Fingerprints of what emulations do: every message, byte for byte, and every event.

`make fingerprints` stores them afresh. Do that only for a change that is meant to move them.
"""

import hashlib
import json
from random import Random

from gmplsd.daemon.emulation import Emulation
from gmplsd.daemon.experiments.recording import event_line
from gmplsd.daemon.scenario import build_scenario, demo_path, load_scenario
from tests.daemon.emulation.chaos import random_document
from tests.support import ROOT

STORED = ROOT / "tests/fingerprints.json"
EXAMPLES = {path.stem: path for path in [demo_path(), *sorted(ROOT.glob("examples/*.yaml"))]}
SEEDS = range(400)
CASES = [*EXAMPLES, *(f"random-{seed}" for seed in SEEDS)]
MOST_STEPS = 15_000
"""Some examples would run for minutes. This many steps hold dozens of their failures."""


def varied_document(seed):
    """A random scenario. Every other one also draws its algorithms, and asks for `auto`."""
    document, rng = random_document(seed), Random(f"{seed}/routing")
    if seed % 2:
        document["routing"] = {
            "algorithm": rng.choice(["exact", "a1", "oa1", "oa2", "ha1", "ha2", "km", "hops"]),
            "assignment": rng.choice(["first-fit", "random", "most-used"]),
            "disjoint": rng.choice(["link", "node", "srlg", "node+srlg"]),
        }
        document["classes"]["gold"]["availability"] = rng.choice([0.99, 0.9999, 0.999999])
        for index in range(rng.choice([0, 0, 3])):
            ends = dict(zip(("from", "to"), rng.sample("AB", 2), strict=True))
            asked = {"id": f"auto{index}", "class": "gold", "protection": "auto"}
            document["connections"].append(asked | ends)
    return document


def fingerprint(case):
    """How many messages and events there were, each count with a digest of them all."""
    if case in EXAMPLES:
        scenario = load_scenario(EXAMPLES[case])
    else:
        scenario = build_scenario(varied_document(int(case.removeprefix("random-"))))
    emulation, messages, events = Emulation(scenario), [], []
    emulation.channel.taps.append(lambda *sent: messages.append([*sent[:3], sent[3].hex()]))
    emulation.observers.append(lambda *seen: events.append(event_line(*seen)))
    for _ in range(MOST_STEPS if case in EXAMPLES else MOST_STEPS // 5):
        if not emulation.step():
            break
    return f"{len(messages)} messages {digest(messages)}, {len(events)} events {digest(events)}"


def digest(items):
    return hashlib.sha256(json.dumps(items).encode()).hexdigest()[:16]


if __name__ == "__main__":
    STORED.write_text(json.dumps({case: fingerprint(case) for case in CASES}, indent=0) + "\n")
