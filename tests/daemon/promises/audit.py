"""Works out `late` and the worst recovery from an event file and the layout alone.

It follows docs/reports.md and shares no code with the meter.
`python -m tests.daemon.promises.audit FIRST LAST` tries a range of random cases.
"""

import io
import json
import sys
from collections import Counter, defaultdict
from itertools import groupby
from random import Random

from gmplsd.daemon.experiments.recording import record_events
from gmplsd.daemon.experiments.run import Run
from gmplsd.daemon.scenario import build_scenario
from tests.daemon.emulation.chaos import random_document

LIMITS = {"3ms": 3e6, "12ms": 12e6, "50ms": 50e6, "1s": 1e9}


def channels(links, firsts, widths):
    blocks = zip(links, firsts, widths or [1] * len(links), strict=True)
    return {(link, first + offset) for link, first, width in blocks for offset in range(width)}


def preplanned_document(seed, draw=random_document):
    """A random scenario with crashes and loss, in which every backup is planned in advance."""
    document, rng = draw(seed), Random(seed)
    document.pop("traffic", None)
    for each in document["groups"] + document["connections"]:
        if each.get("protection") in ("reroute", "span"):
            each["protection"] = "shared"
        if each.get("blocked") == "reroute":
            each["blocked"] = "wait"
    for service in document["classes"].values():
        service["recovery_limit"] = rng.choice(list(LIMITS))
    events = [each for each in document["events"] if not {"connect", "disconnect"} & set(each)]
    events = [each for each in events if not each.get("lockout", "").startswith("n")]
    last = max((int(each["at"][:-2]) for each in events), default=0)
    return document | {"events": events, "duration": f"{last + 30_000}ms"}


class Audit:
    def __init__(self, document, layout):
        self.document = document
        self.layout = {name: one for name, one in layout.items() if one["working"]}
        self.asked = {each["id"]: each for each in document["connections"] + document["groups"]}
        self.cuts = Counter()
        self.commands = {}
        self.served, self.lit = set(), {}
        self.excused, self.since = set(), {}
        self.stretches = defaultdict(list)

    def read(self, lines, end):
        for now, instant in groupby(lines, key=lambda line: line["nanoseconds"]):
            for line in instant:
                self.take(line["event"], line["subject"], line["detail"])
            self.judge(now)
        for name, since in self.since.items():
            self.stretches[name].append(end - since)

    def take(self, event, subject, detail):
        if event in ("cut", "repaired"):
            self.cuts[detail["type"], subject] += 1 if event == "cut" else -1
        elif event in ("up", "moved"):
            self.served.add(subject)
            columns = (detail.get(key, ()) for key in ("links", "wavelengths", "slots"))
            self.lit[subject] = channels(*columns)
        elif event == "down":
            del self.lit[subject]
        elif event == "command_changed":
            self.commands[subject] = detail["command"]

    def judge(self, now):
        dark = self.served - self.lit.keys()
        self.excused = {name for name in dark if self.is_excused(name)}
        for name in self.since.keys() - (dark - self.excused):
            self.stretches[name].append(now - self.since.pop(name))
        for name in dark - self.excused:
            self.since.setdefault(name, now)

    def whole(self, route):
        for link in self.document["topology"]["links"]:
            risks = [("link", link["id"]), ("node", link["a"]), ("node", link["b"])]
            risks += [("srlg", srlg) for srlg in link["srlgs"]]
            if link["id"] in route and any(self.cuts[risk] for risk in risks):
                return False
        return True

    def is_excused(self, name):
        entry = self.layout[name]
        if entry["protection"] in ("none", "extra") or self.whole(entry["working"]):
            return False
        if "lockout" in (self.commands.get(name), self.commands.get(entry["group"])):
            return True
        widths = entry.get("backup_slots") or [1] * len(entry["backups"])
        for route, firsts, width in zip(
            entry["backups"], entry["backup_wavelengths"], widths, strict=True
        ):
            wanted = channels(route, firsts, [width] * len(route))
            holders = [other for other, its in self.lit.items() if its & wanted]
            if self.whole(route) and not any(self.keeps(other, name) for other in holders):
                return False
        return True

    def keeps(self, holder, claimant):
        theirs, command = self.layout[holder], self.commands.get(holder)
        revertive = self.asked[theirs["group"] or holder]["revertive"]
        leaving = command == "manual" or (revertive and self.whole(theirs["working"]))
        if leaving and command != "force" and claimant not in self.excused:
            return False
        if theirs["protection"] == "m:n" and "force" in (command, self.commands.get(claimant)):
            return command == "force"
        ours, others = (
            self.document["classes"][self.layout[each]["class"]]["priority"]
            for each in (claimant, holder)
        )
        return not (self.document["preemption"] and ours < others)


def check(seed, draw=random_document):
    """Compare one random case. Returns how many of its recoveries were late, and in time."""
    document, file = preplanned_document(seed, draw), io.BytesIO()
    scenario = build_scenario(document)
    report = Run(scenario).execute(lambda emulation: record_events(emulation, file))
    audit = Audit(document, report["connections"])
    audit.read(map(json.loads, file.getvalue().splitlines()), scenario.duration)
    late_by_class = Counter()
    for name, entry in audit.layout.items():
        limit = document["classes"].get(entry["class"], {}).get("recovery_limit")
        late = sum(time > LIMITS[limit] for time in audit.stretches[name]) if limit else 0
        worst = max(audit.stretches[name], default=0) / 1e9 or None
        assert (entry["late"], entry["worst_recovery_seconds"]) == (late, worst), (seed, name)
        late_by_class[entry["class"]] += late
    for name, late in late_by_class.items():
        entry = report["classes"][name]
        assert entry["late"] == late, (seed, name)
        assert not late or entry["promises"]["recovery_limit"]["standing"] == "missed", seed
    return late_by_class.total(), sum(map(len, audit.stretches.values())) - late_by_class.total()


if __name__ == "__main__":
    totals = [check(seed) for seed in range(*map(int, sys.argv[1:]))]
    print("late, and in time:", *map(sum, zip(*totals, strict=True)))
