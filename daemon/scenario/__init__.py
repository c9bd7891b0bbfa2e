"""The scenario file: reading it, checking it and writing it back."""

from gmplsd.daemon.scenario.model import Scenario
from gmplsd.daemon.scenario.reading import (
    build_scenario,
    demo_path,
    load_scenario,
    load_source,
    parse_action,
    parse_connection,
    read_document,
    restore_scenario,
    scenario_path,
)
from gmplsd.daemon.scenario.root import json_schema
from gmplsd.daemon.scenario.writing import dump_action, dump_connection, dump_scenario

__all__ = [
    "Scenario",
    "build_scenario",
    "demo_path",
    "dump_action",
    "dump_connection",
    "dump_scenario",
    "json_schema",
    "load_scenario",
    "load_source",
    "parse_action",
    "parse_connection",
    "read_document",
    "restore_scenario",
    "scenario_path",
]
