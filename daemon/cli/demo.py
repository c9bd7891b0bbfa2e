"""The bundled demo as `serve` runs it, since its real failures are too rare to wait for."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from gmplsd.daemon.scenario import Scenario

LIVE_SPEED = 86_400.0
"""A day a second."""

# A state folder holds the scenario that it was made with, so these must stay as they are.
_LIVE_FIT_PER_KM = 1557  # five times the real rate: a cut every few seconds
_LIVE_AVAILABILITY = {"gold": "99.95%", "silver": "99.9%"}


def is_named(source: str) -> bool:
    """Whether a SCENARIO argument means the demo."""
    from gmplsd.daemon.scenario import demo_path, scenario_path

    return scenario_path(source) == demo_path()


def live_scenario() -> "Scenario":
    """The demo as `serve` shows it: cuts come more often, and the promises allow for that."""
    from gmplsd.daemon.scenario import build_scenario, read_document

    document = read_document("demo")
    document["failures"] = {"fit_per_km": _LIVE_FIT_PER_KM}
    for name, availability in _LIVE_AVAILABILITY.items():
        document["classes"][name]["availability"] = availability
    return build_scenario(document)
