import json
from dataclasses import fields

import pytest
from jsonschema import Draft202012Validator

from gmplsd.daemon.scenario import demo_path, dump_scenario, load_scenario, read_document
from gmplsd.topology.failures import Attempts, Failures
from gmplsd.topology.formats import own_format
from gmplsd.topology.network import Link, Node, Srlg
from gmplsd.topology.services import Routing, SpanPlanning
from gmplsd.topology.timing import Signalling, Timing
from tests.support import ROOT, gmplsd

PUBLISHED = json.loads((ROOT / "docs/scenario.schema.json").read_text())
VALIDATOR = Draft202012Validator(PUBLISHED)


def test_the_published_schema_is_current():
    Draft202012Validator.check_schema(PUBLISHED)
    assert json.loads(gmplsd("schema").stdout) == PUBLISHED, "run `make schema`"


@pytest.mark.parametrize(
    "path", [demo_path(), *sorted(ROOT.glob("examples/*.yaml"))], ids=lambda path: path.name
)
def test_examples_fit_the_schema(path):
    VALIDATOR.validate(read_document(path))
    VALIDATOR.validate(dump_scenario(load_scenario(path)))


@pytest.mark.parametrize(
    "mistake",
    [
        {"duraton": "1y"},
        {"version": 2},
        {"duration": 5},
        {"routing": {"disjoint": "duct"}},
        {"routing": ["km"]},
        {"classes": {"gold": {"priority": 8}}},
        {"groups": [{"id": "g", "backups": ["b1"]}]},
        {"events": [{"cut": "w1"}]},
        {"events": [{"at": "1h", "cut": "w1", "repair": "w1"}]},
    ],
)
def test_the_schema_catches_mistakes(mistake):
    assert not VALIDATOR.is_valid({"topology": "sndlib/polska"} | mistake)


@pytest.mark.parametrize(
    "model", [Attempts, Failures, Link, Node, Routing, Signalling, SpanPlanning, Srlg, Timing]
)
def test_every_field_of_the_model_has_a_key(model):
    section = PUBLISHED["$defs"]["Spans" if model is SpanPlanning else model.__name__]
    assert {field.name for field in fields(model)} <= section["properties"].keys()


def test_the_keys_by_which_our_own_files_are_known_are_ours():
    sections = PUBLISHED["$defs"]
    assert own_format.KEYS.issubset(PUBLISHED["properties"] | sections["Topology"]["properties"])
    assert sections["Link"]["properties"].keys() == own_format.LINK_KEYS
