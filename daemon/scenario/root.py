"""The top level of a scenario file, and its JSON Schema."""

from typing import Annotated, Any

from pydantic import BeforeValidator, Field
from pydantic.json_schema import GenerateJsonSchema, JsonSchemaValue

from gmplsd.daemon.scenario import spec
from gmplsd.daemon.scenario.checking import Section
from gmplsd.daemon.scenario.events import AnyEvent
from gmplsd.daemon.scenario.problems import at
from gmplsd.daemon.scenario.values import Duration, Flag, Id, Text, integer, one_or_more, shorthand
from gmplsd.topology.errors import InputError
from gmplsd.topology.units import parse_number

VERSION = 1


class Root(Section):
    """A gmplsd scenario: a network, what is asked of it, and what happens to it."""

    editor_hint: str | None = Field(None, alias="$schema")
    version: Annotated[int, integer(1, VERSION)] = VERSION
    name: Text | None = None
    seed: Annotated[int, integer(0, 2**64 - 1)] | None = None
    duration: Duration | None = None
    topology: Annotated[spec.Topology, shorthand("source", str | spec.Topology)]
    modulations: spec.Modulations | None = None
    failures: spec.Failures = Field(default_factory=spec.Failures)
    timing: spec.Timing | None = None
    attempts: spec.Attempts | None = None
    signalling: spec.Signalling | None = None
    preemption: Flag | None = None
    routing: (
        Annotated[spec.Routing, shorthand("algorithm", spec.Algorithm | spec.Routing)] | None
    ) = None
    spans: spec.Spans | None = None
    costs: spec.Costs | None = None
    classes: dict[
        Id, Annotated[spec.Class, BeforeValidator(lambda value: {} if value is None else value)]
    ] = {}
    groups: list[spec.Group] = []
    connections: list[spec.Connection] = []
    demands: Annotated[list[spec.Demand], one_or_more(spec.Demand)] = []
    traffic: Annotated[list[spec.Traffic], one_or_more(spec.Traffic)] = []
    events: list[Annotated[AnyEvent, Field(json_schema_extra={"required": ["at"]})]] = []


def check_version(data: object) -> None:
    """Refuse a newer version before all else, since its new keys would only confuse."""
    version = data.get("version") if isinstance(data, dict) else None
    with at("version"):
        if str(version)[:1].isdecimal() and parse_number(version) > VERSION:
            raise InputError(
                f"this gmplsd reads scenarios up to version {VERSION}, not {version}; upgrade it"
            )


class _Terse(GenerateJsonSchema):
    """A schema generator that leaves out titles, and the nulls that only mean "not stated"."""

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False

    def nullable_schema(self, schema: Any) -> JsonSchemaValue:
        return self.generate_inner(schema["schema"])

    def default_schema(self, schema: Any) -> JsonSchemaValue:
        return self.generate_inner(schema["schema"])


def json_schema(ref_template: str = "#/$defs/{model}") -> dict[str, Any]:
    """The JSON Schema of a scenario. Among its `$defs` are `AnyEvent` and `Connection`."""
    schema = Root.model_json_schema(ref_template=ref_template, schema_generator=_Terse)
    return {"$schema": _Terse.schema_dialect, **schema, "title": "gmplsd scenario"}
