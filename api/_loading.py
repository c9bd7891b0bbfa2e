"""Scenarios, from whatever a caller has."""

import os
import reprlib
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from gmplsd._arguments import plain, read, whole
from gmplsd.daemon.scenario import Scenario, dump_scenario
from gmplsd.daemon.scenario.model import Origin
from gmplsd.daemon.scenario.reading import check_origin, read_origin
from gmplsd.daemon.scenario.variants import variant
from gmplsd.topology.claims import claim_input
from gmplsd.topology.documents import Document
from gmplsd.topology.errors import InputError
from gmplsd.topology.progress import phase

Source = str | os.PathLike[str] | Mapping[str, Any] | Scenario
"""A scenario file, "demo", a scenario as a dict, or one that is loaded. A topology file or a named
network stands for the default demand on it.
"""


def load(source: Source, changes: Mapping[str, object] | None = None) -> Scenario:
    """Read and check a scenario. `changes` sets keys, such as {"failures.mttr": "4h"}."""
    if isinstance(source, Scenario) and not changes:
        if source.origin and (file := source.origin.document.file):
            claim_input(file, "the scenario")  # No output of a run may replace it.
        return source
    with phase("Reading"):
        origin = origin_of(source)
        if changes:
            origin = variant(origin, plain(changes).items(), "changes")
        scenario = check_origin(origin)
    # A sweep may come after the working directory has changed.
    origin = origin._replace(folder=(origin.folder or Path()).absolute())
    object.__setattr__(scenario, "origin", origin)
    return scenario


def origin_of(source: Source) -> Origin:
    """A scenario as it was written, unchecked."""
    if isinstance(source, Scenario):
        return source.origin or Origin(Document(dump_scenario(source)))
    if isinstance(source, Mapping):
        return Origin(Document(plain(source)))
    if isinstance(source, str | os.PathLike):
        return read_origin(os.fsdecode(source))
    raise InputError(f'a scenario is a path, "demo" or a dict, not {reprlib.repr(source)}')


def seeded(scenario: Scenario, seed: int | None) -> Scenario:
    """A copy with this seed, if one is given, and without its origin, which workers do not need."""
    given = read("seed", seed, whole(0, 2**64 - 1))
    return replace(scenario, seed=scenario.seed if given is None else given)
