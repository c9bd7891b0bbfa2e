"""The lab that runs in the caller's own process, in virtual time."""

import json
import time
from collections.abc import Coroutine, Iterable, Mapping
from typing import Any, TypeVar

from gmplsd._lab import Lab
from gmplsd._loading import Source, load, seeded
from gmplsd.daemon.analysis.forecast import forecast
from gmplsd.daemon.analysis.provision import provision
from gmplsd.daemon.emulation import Emulation
from gmplsd.daemon.errors import ConflictError, is_refusal
from gmplsd.daemon.experiments.recording import event_line
from gmplsd.daemon.experiments.records import record_so_far
from gmplsd.daemon.experiments.reporting import setting_of
from gmplsd.daemon.live.agents import InlineAgents
from gmplsd.daemon.live.changes import CHANGED_BY_HAND
from gmplsd.daemon.live.experiment import Experiment
from gmplsd.daemon.live.history import History
from gmplsd.daemon.live.operating import Operator
from gmplsd.daemon.live.validation import read_event
from gmplsd.daemon.scenario import Scenario
from gmplsd.daemon.views.connections import connection_view, connections_view
from gmplsd.daemon.views.faults import fault_view, faults_view
from gmplsd.metrics.report.assembly import assemble_report
from gmplsd.metrics.report.record import Setting
from gmplsd.metrics.report.result import Report
from gmplsd.metrics.report.serialising import Json
from gmplsd.topology.timing import SECOND

_Result = TypeVar("_Result")


def emulate(scenario: Source, *, seed: int | None = None) -> Lab:
    """A lab in this process, with its connections set up. Time passes only when you `advance`."""
    return InlineLab(seeded(load(scenario), seed))


class InlineLab(Lab):
    """The daemon's own experiment, with no server, no pacing and no event loop."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self.reset()

    @property
    def now(self) -> float:
        return self._experiment.now / SECOND

    def reset(self) -> None:
        experiment = Experiment(self._scenario, provision(self._scenario), InlineAgents)
        self._experiment, self._operator = experiment, Operator(experiment)
        self._history = History()
        experiment.emulation.observers.append(self._history.observe)
        self._setting: tuple[int, Setting] | None = None
        self._failure: BaseException | None = None
        self._started = time.monotonic()
        self._complete(experiment.set_up())

    def report(self) -> Report:
        record = record_so_far(self._emulation)
        if self._operator.has_acted:
            record.by_hand = True
            record.notes.append(CHANGED_BY_HAND)
        return assemble_report(self._present_setting(), record, time.monotonic() - self._started)

    def _advance(self, nanoseconds: int) -> None:
        self._complete(self._experiment.run_until(self._experiment.now + nanoseconds))

    def _inject(self, event: Json) -> Mapping[str, Any] | None:
        active = self._complete(self._operator.carry_out(read_event(self._emulation, event)))
        return fault_view(active) if active else None

    def _end(self, fault: int) -> None:
        self._complete(self._operator.end_fault(fault))

    def _connection(self, name: str) -> Mapping[str, Any]:
        return connection_view(self._emulation, name)

    def _connections(self) -> Iterable[Mapping[str, Any]]:
        return connections_view(self._emulation)["connections"]

    def _faults(self) -> Iterable[Mapping[str, Any]]:
        return faults_view(self._emulation)["faults"]

    def _events(self) -> Iterable[Mapping[str, Any]]:
        # Through JSON, so that each detail has the type that a daemon's has.
        return [json.loads(json.dumps(event_line(*each))) for each in self._history.events]

    @property
    def _emulation(self) -> Emulation:
        self._refuse_after_failure()
        return self._experiment.emulation

    def _refuse_after_failure(self) -> None:
        if self._failure:
            cause = f"{type(self._failure).__name__} left an event half done; call reset()"
            raise ConflictError(cause) from self._failure

    def _present_setting(self) -> Setting:
        """The report's setting. It is predicted again only if connections have come or gone."""
        revision = self._experiment.revision
        if self._setting is None or self._setting[0] != revision:
            layout = self._experiment.frozen_layout()
            predicted = forecast(self._scenario, layout)
            self._setting = revision, setting_of(self._scenario, layout, predicted)
        return self._setting[1]

    def _complete(self, work: Coroutine[Any, Any, _Result]) -> _Result:
        """Run a coroutine of the experiment. With InlineAgents, none ever has to wait."""
        try:
            self._refuse_after_failure()
            work.send(None)
        except StopIteration as done:
            result: _Result = done.value
            return result
        except BaseException as error:
            if not is_refusal(error):
                self._failure = error
            raise
        finally:
            work.close()
        raise AssertionError("an inline experiment has waited")
