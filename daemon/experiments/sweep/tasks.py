"""One run of a sweep: all that a worker is sent, and all that it sends back."""

import hashlib
import json
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import NamedTuple

from gmplsd import daemon, metrics, protocol, topology
from gmplsd.daemon.scenario import Scenario, dump_scenario
from gmplsd.metrics.report.serialising import Json, dump
from gmplsd.topology.errors import InputError
from gmplsd.topology.plugins.bundle import PluginBundle
from gmplsd.topology.plugins.digest import source_digest
from gmplsd.topology.routing.plugins import plugins_of
from gmplsd.topology.services import Routing


class Options(NamedTuple):
    """What every run of a sweep is asked, as `gmplsd run` or `gmplsd predict` would be."""

    precision: float | None = None
    time_limit: float | None = None
    predict: bool = False


class Outcome(NamedTuple):
    """A run's report, or why there is none."""

    name: str
    report: Json | None = None
    error: str | None = None
    samples: Json | None = None
    """By class and figure, the batches that pair it with another run."""


@dataclass(frozen=True, slots=True)
class Task:
    """A run. It holds the whole network, so a worker needs no file."""

    name: str
    scenario: Scenario
    options: Options
    plugins: PluginBundle = field(default_factory=PluginBundle)

    def perform(self, abandoned: Callable[[], bool] = lambda: False) -> Outcome:
        """Run it, unless it is abandoned first. A failure must not cost the other runs."""
        try:
            with self.plugins.unpacked():
                report, samples = self._results(abandoned)
        except InputError as error:
            return Outcome(self.name, error=str(error))
        except Exception as error:
            return Outcome(self.name, error=repr(error))
        if report["sampling"]["stopped"] == "interrupted":
            return Outcome(self.name, error="it was abandoned")
        return Outcome(self.name, report, samples=samples)

    def _results(self, abandoned: Callable[[], bool]) -> tuple[Json, Json]:
        if self.options.predict:
            from gmplsd.daemon.experiments.reporting import predict

            return predict(self.scenario), {}
        from gmplsd.daemon.experiments.run import Run

        run = Run(self.scenario, self.options.precision, self.options.time_limit)
        report = run.execute(progress=lambda _: run.interrupt() if abandoned() else None)
        return report, {
            name: {figure: dump(sample) for figure, sample in samples.items()}
            for name, samples in run.samples().items()
        }


class TaskMaker:
    """The maker of one sweep's tasks. It packs each plug-in once, as it is at the start."""

    def __init__(self, options: Options) -> None:
        self._options = options
        self._packed = cache(_pack)

    def digest(self, scenario: Scenario) -> str:
        """A digest of all but the seed that decides the report of a run that ends by itself."""
        inputs, options = dump_scenario(scenario) | {"seed": None}, self._options
        _, plugins = self._packed(scenario.services.routing)
        text = json.dumps([code_digest(), plugins, inputs, options.precision, options.predict])
        return hashlib.sha256(text.encode()).hexdigest()[:16]

    def task(self, name: str, scenario: Scenario) -> Task:
        """A run of a scenario, with its plug-ins."""
        bundle, _ = self._packed(scenario.services.routing)
        return Task(name, scenario, self._options, bundle)


def _pack(routing: Routing) -> tuple[PluginBundle, list[str]]:
    plugins = plugins_of(routing)
    return PluginBundle.of(plugins), [source_digest(plugin) for plugin in plugins]


@cache
def code_digest() -> str:
    """A digest of gmplsd's source. A version number would miss a researcher's own edits."""
    digest = hashlib.sha256()
    for package in (daemon, metrics, protocol, topology):
        for path in sorted(Path(str(package.__file__)).parent.rglob("*.py"), key=Path.as_posix):
            digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()
