"""All that a release offered is still offered.

Each folder of tests/released/ holds a release's interface.json, a scenario and the report that the
release made of it. The shared folder's releases count too, until they are copied here.
"""

import asyncio
import json
import pkgutil
import re
from contextlib import suppress
from functools import cache

import pytest

from gmplsd.daemon.scenario import json_schema, load_scenario
from tests.daemon.serving import api_of
from tests.support import ROOT, command_tree, gmplsd_json, shared_folder

RELEASES = {
    file.parent.name: file.parent
    for folder in (shared_folder(), ROOT / "tests")
    for file in sorted(folder.glob("released/*/interface.json"))
}
PROMISING = ROOT / "examples/one-for-three.yaml"
"""A report has the fields of a promise only where a class makes one."""
KEYED_BY_NAME = ("classes.", "connections.", "messages_by_type.")


def read(release, file):
    return json.loads((RELEASES[release] / file).read_text(encoding="utf-8"))


@cache
def report_of(scenario):
    return gmplsd_json("run", scenario)


@cache
def served_documents(scenario):
    """A daemon's description of its routes, and its metrics."""

    async def fetch():
        async with api_of(load_scenario(scenario)) as api:
            return await api.get("openapi.json"), (await api.get("/metrics")).decode()

    return asyncio.run(fetch())


def fields(document, prefix="", wildcards=()):
    """The dotted path of every field. Under a prefix in `wildcards`, each key is `*`."""
    if isinstance(document, dict):
        for key, value in document.items():
            path = prefix + ("*" if prefix in wildcards else key)
            yield path
            yield from fields(value, f"{path}.", wildcards)
    elif isinstance(document, list):
        for item in document:
            yield from fields(item, f"{prefix}[].", wildcards)


def commands(scenario, listed):
    for words, command in command_tree().items():
        yield " ".join(words)
        for parameter in command.get_params(command.context_class(command)):
            for flag in (*parameter.opts, *parameter.secondary_opts):
                yield " ".join((*words, flag))


def routes(scenario, listed):
    description, _ = served_documents(scenario)
    for path, methods in description["paths"].items():
        yield from (f"{method.upper()} {path}" for method in methods)


def metrics(scenario, listed):
    _, text = served_documents(scenario)
    return re.findall(r"^# TYPE (\S+)", text, re.MULTILINE)


def report_fields(scenario, listed):
    for each in (scenario, PROMISING):
        yield from fields(report_of(each), wildcards=KEYED_BY_NAME)


def scenario_keys(scenario, listed):
    for path in fields(json_schema()):
        parent, _, key = path.rpartition(".")
        if parent.split(".")[-1] == "properties":
            yield key


def python_names(scenario, listed):
    for name in listed:
        with suppress(ImportError, AttributeError):
            pkgutil.resolve_name(name)
            yield name


OFFERED = {
    "commands": commands,
    "routes": routes,
    "metrics": metrics,
    "report": report_fields,
    "scenario": scenario_keys,
    "python": python_names,
}
"""For each part of interface.json, what the product offers today."""


def missing(release, part, listed):
    return set(listed) - set(OFFERED[part](RELEASES[release] / "scenario.json", listed))


@pytest.mark.parametrize(
    ("release", "part"),
    [(release, part) for release in RELEASES for part in read(release, "interface.json")],
)
def test_nothing_released_is_gone(release, part):
    assert missing(release, part, read(release, "interface.json")[part]) == set()


@pytest.mark.parametrize("release", RELEASES)
def test_the_released_scenario_runs_and_its_report_keeps_every_field(release):
    then, now = read(release, "report.json"), report_of(RELEASES[release] / "scenario.json")
    assert set(fields(then)) - set(fields(now)) == set()
    assert now["emulated_seconds"] == then["emulated_seconds"]
    assert now["faults"] > 0 == now["misconnections"]


@pytest.mark.parametrize(
    ("part", "absent"),
    [
        ("commands", {"ctl run", "schema --html"}),
        ("routes", {"DELETE /api/v1/clock", "GET /api/v0/clock"}),
        ("metrics", {"gmpls_faults"}),
        ("report", {"classes.*.working", "measured"}),
        ("scenario", {"properties", "additionalProperties"}),
        ("python", {"gmplsd.topology.errors:Router", "gmplsd.topology.gone:Router"}),
    ],
)
def test_what_is_not_offered_is_missed(part, absent):
    assert missing("f75dfc5", part, absent) == absent
