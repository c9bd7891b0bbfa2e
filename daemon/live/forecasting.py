"""Predictions, kept up to date without taking the emulation's time."""

import asyncio
from contextlib import suppress

import structlog

from gmplsd.daemon.analysis.forecast import forecast
from gmplsd.daemon.experiments.reporting import setting_of
from gmplsd.daemon.http.notes import NOT_PREDICTED
from gmplsd.daemon.live.predictor import forecast_in_process
from gmplsd.daemon.live.threads import in_background
from gmplsd.daemon.scenario import Scenario
from gmplsd.daemon.workers import LostWorkerError
from gmplsd.metrics.prediction import Forecast
from gmplsd.metrics.report.record import Setting
from gmplsd.topology.layout import Layout
from gmplsd.topology.progress import phase

MAX_IN_THREAD = 50
"""A larger layout goes to another process, since a busy thread slows the event loop."""

_log = structlog.get_logger()


class Forecaster:
    """The source of the report's setting for the latest layout. It never mixes in an older one."""

    def __init__(self, scenario: Scenario, layout: Layout) -> None:
        self._scenario = scenario
        self._layout = layout
        self._forecast = Forecast()
        self._setting: Setting | None = None
        self._wanted = asyncio.Event()
        self._fresh = asyncio.Event()
        self._wanted.set()

    def follow(self, layout: Layout) -> None:
        """Predict for this layout from now on. Nobody may change it."""
        if layout.placements != self._layout.placements:  # a refusal changes no prediction
            self._forecast = Forecast()
            self._fresh.clear()
            self._wanted.set()
        self._layout, self._setting = layout, None

    def setting(self) -> tuple[Setting, bool]:
        """The setting, and whether its predictions are in it yet."""
        if self._setting is None:
            self._setting = setting_of(self._scenario, self._layout, self._forecast)
        return self._setting, self._fresh.is_set()

    async def wait(self, seconds: float) -> None:
        """Give the predictions some time to catch up."""
        with suppress(TimeoutError):
            async with asyncio.timeout(seconds):
                await self._fresh.wait()

    async def run(self) -> None:
        """Predict whenever the layout has changed."""
        while True:
            await self._wanted.wait()
            self._wanted.clear()
            layout = self._layout
            try:
                if len(layout.placements) <= MAX_IN_THREAD:
                    found = await in_background(forecast, self._scenario, layout)
                else:
                    with phase("Predicting"):
                        found = await forecast_in_process(self._scenario, layout)
            except Exception as error:  # The measurements are still worth having.
                _log.error("prediction_failed", exc_info=not isinstance(error, LostWorkerError))
                found = Forecast(notes=[NOT_PREDICTED])
            if not self._wanted.is_set():
                self._forecast, self._setting = found, None
                self._fresh.set()
