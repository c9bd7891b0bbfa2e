"""A user's list of the fibres that may be laid."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from gmplsd.daemon.design.improve.candidates import from_list
from gmplsd.daemon.scenario import build_scenario, load_source
from gmplsd.topology.errors import InputError
from gmplsd.topology.formats import OwnFormatError, read_topology
from gmplsd.topology.network import Link, Network
from gmplsd.topology.progress import notice

MOST_CANDIDATES = 5_000

_UNSTATED_KM = 999_999.0


def read_candidates(given: str | Sequence[object], network: Network) -> list[Link]:
    """The links of a topology file, or those of a list like a scenario's `topology.links`."""
    file = given if isinstance(given, str) else None
    if not given:
        return []
    listed = _from_file(given, network) if isinstance(given, str) else _from_entries(given)
    if len(listed.links) > MOST_CANDIDATES:
        cause = f"{len(listed.links):,} candidates are more than the limit of {MOST_CANDIDATES:,}"
        raise InputError(cause, file)
    if any(one.mttf is not None or one.reliability is not None for one in listed.srlgs.values()):
        raise InputError("give the failure rates of SRLGs in the scenario, not here", file)
    for warning in listed.warnings:
        notice(warning, f"{file or 'candidates'}: {warning}")
    links = (replace(one, km=0) if one.km == _UNSTATED_KM else one for one in listed.links.values())
    return from_list(network, links, file)


def _from_file(file: str, network: Network) -> Network:
    with suppress(OwnFormatError):
        return read_topology(Path(file), default_km=_UNSTATED_KM, failures=network.failures).network
    return load_source(file).network


def _from_entries(entries: Sequence[object]) -> Network:
    links = [
        dict(zip("ab", one, strict=True)) if isinstance(one, list) and len(one) == 2 else one
        for one in entries
    ]
    return build_scenario({"topology": {"links": links, "default_km": _UNSTATED_KM}}).network
