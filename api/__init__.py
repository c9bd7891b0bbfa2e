"""gmplsd: a GMPLS control-plane emulator. docs/python.md describes this package.

Each name is loaded when it is first used, so importing the package costs nothing.
"""

from importlib import import_module
from typing import TYPE_CHECKING

_HOMES = {
    "_design": ("explain", "improve"),
    "_experiments": ("drill", "predict", "run", "sweep"),
    "_inline": ("emulate",),
    "_lab": ("ConnectionState", "Event", "Fault", "Lab"),
    "_loading": ("load",),
    "_plugins": ("Backup", "Request", "assignment", "backup_order", "routing", "shortest_routes"),
    "_remote": ("DaemonLab", "connect"),
    "daemon.design.explain.result": ("Explanation",),
    "daemon.design.improve.result": ("Improvement",),
    "daemon.errors": ("ConflictError", "MissingError"),
    "daemon.experiments.drill.result": ("DrillResult",),
    "daemon.experiments.sweep.result": ("SweepResult",),
    "daemon.http.client": ("ApiError",),
    "daemon.scenario.model": ("Scenario",),
    "metrics.report.entries": ("ClassEntry", "ConnectionEntry", "Figure"),
    "metrics.report.result": ("Report",),
    "topology.errors": ("InputError", "PluginError"),
}

if TYPE_CHECKING:
    from gmplsd._design import explain as explain
    from gmplsd._design import improve as improve
    from gmplsd._experiments import drill as drill
    from gmplsd._experiments import predict as predict
    from gmplsd._experiments import run as run
    from gmplsd._experiments import sweep as sweep
    from gmplsd._inline import emulate as emulate
    from gmplsd._lab import ConnectionState as ConnectionState
    from gmplsd._lab import Event as Event
    from gmplsd._lab import Fault as Fault
    from gmplsd._lab import Lab as Lab
    from gmplsd._loading import load as load
    from gmplsd._plugins import Backup as Backup
    from gmplsd._plugins import Request as Request
    from gmplsd._plugins import assignment as assignment
    from gmplsd._plugins import backup_order as backup_order
    from gmplsd._plugins import routing as routing
    from gmplsd._plugins import shortest_routes as shortest_routes
    from gmplsd._remote import DaemonLab as DaemonLab
    from gmplsd._remote import connect as connect
    from gmplsd.daemon.design.explain.result import Explanation as Explanation
    from gmplsd.daemon.design.improve.result import Improvement as Improvement
    from gmplsd.daemon.errors import ConflictError as ConflictError
    from gmplsd.daemon.errors import MissingError as MissingError
    from gmplsd.daemon.experiments.drill.result import DrillResult as DrillResult
    from gmplsd.daemon.experiments.sweep.result import SweepResult as SweepResult
    from gmplsd.daemon.http.client import ApiError as ApiError
    from gmplsd.daemon.scenario.model import Scenario as Scenario
    from gmplsd.metrics.report.entries import ClassEntry as ClassEntry
    from gmplsd.metrics.report.entries import ConnectionEntry as ConnectionEntry
    from gmplsd.metrics.report.entries import Figure as Figure
    from gmplsd.metrics.report.result import Report as Report
    from gmplsd.topology.errors import InputError as InputError
    from gmplsd.topology.errors import PluginError as PluginError

    __version__: str
else:  # A type checker that saw these would accept any misspelt name.
    __all__ = sorted(name for names in _HOMES.values() for name in names)

    def __getattr__(name):
        if name == "__version__":
            return import_module(f"{__name__}.topology.release").version()
        for home, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f"{__name__}.{home}"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__():
        return __all__
