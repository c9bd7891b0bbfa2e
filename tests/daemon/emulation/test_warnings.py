"""The warnings that keep a shared backup from preempting others on its way to a refusal."""

from gmplsd.protocol.codec import decode
from gmplsd.protocol.codec.objects import SHARED_AVAILABLE, SHARED_UNAVAILABLE
from gmplsd.topology.timing import HOUR, SECOND
from tests.daemon.emulation.timeline import Timeline, links


def chain():
    """The backup of `long` has one link of `low`'s, and then three of `high`'s."""
    backups = {"long": ["ab", "bc", "cd", "de"], "low": ["ab"], "high": ["bc", "cd", "de"]}
    ends = {"long": "AE", "low": "AB", "high": "BE"}
    working = [{"id": f"w-{name}", "a": a, "b": b, "km": 100} for name, (a, b) in ends.items()]
    return {
        "topology": {"wavelengths": 1, "links": links(ab=100, bc=100, cd=100, de=100) + working},
        "classes": {"gold": {"priority": 0}, "silver": {"priority": 3}},
        "connections": [
            {"id": name, "from": a, "to": b, "protection": "shared", "route": [f"w-{name}"]}
            | {"backups": [backups[name]], "class": "silver" if name == "low" else "gold"}
            for name, (a, b) in ends.items()
        ],
    }


def test_only_the_first_node_of_a_stretch_warns():
    run, said = Timeline(chain(), ("1h", {"cut": "w-high", "for": "1h"}), until=SECOND), []

    def tap(now, source, target, data):
        message = decode(data)
        if message.type.name == "Notify" and target == "A":
            said.append((source, message.error.error))

    run.emulation.channel.taps.append(tap)
    run.emulation.run_until(3 * HOUR)
    assert said == [("B", SHARED_UNAVAILABLE), ("B", SHARED_AVAILABLE)]


def test_one_warning_spares_a_worse_priority_and_ends_with_the_holders_need():
    cuts = ("1h", {"cut": "w-high", "for": "4h"}), ("2h", {"cut": "w-low"})
    early, late = (
        Timeline(chain(), *cuts, ("3h", {"cut": "w-long"}), until=h * HOUR) for h in (4, 6)
    )
    assert (early.state("long"), early.state("low"), early["low"].preempted) == (
        "down",
        "backup",
        0,
    )
    assert (late.state("long"), late.state("low"), late["low"].preempted) == ("backup", "down", 1)
