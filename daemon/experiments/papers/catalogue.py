"""The experiments by name."""

from collections.abc import Callable

from gmplsd.daemon.experiments.papers import chen, fawaz_disruption, fawaz_priority, lee, yuan, zhou
from gmplsd.daemon.experiments.papers.bench import Bench
from gmplsd.daemon.experiments.papers.results import Result

EXPERIMENTS: dict[str, Callable[[Bench], Result]] = {
    "availability": fawaz_disruption.availability,
    "disruptions": fawaz_disruption.disruptions,
    "provisioning": fawaz_priority.provisioning,
    "backups": lee.backups,
    "blocking": lee.blocking,
    "spans": zhou.spans,
    "heuristics": yuan.heuristics,
    "deeprmsa": chen.deeprmsa,
}
