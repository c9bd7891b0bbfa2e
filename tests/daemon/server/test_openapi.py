"""The API against its own description, judged by schemathesis."""

import subprocess
import sys
from pathlib import Path

import pytest
import schemathesis
from jsonschema import validate

from tests.daemon.serving import PREEMPTION, api_of, example, served

# Names that exist, so that requests get past 404. The stream would never end without `follow`.
SETTINGS = """
[parameters]
follow = false

[[operations]]
include-path-regex = "/connections/"
include-method = "GET"
parameters = {id = "c1"}

[[operations]]
include-path-regex = "/nodes/"
parameters = {id = "A"}
"""
# A schema cannot know which names exist, and our readers take "yes" for true and "2" for 2.
INAPPLICABLE = "positive_data_acceptance,negative_data_rejection"


async def test_the_description_is_valid_and_every_answer_fits_it():
    async with api_of(example(), transport="udp") as api:
        schema = schemathesis.openapi.from_dict(await api.get("openapi.json"))
        schema.validate()
        document = schema.raw_schema

        async def check(method, path, body=None, status=200, name=""):
            answer = await api.call(method, path.replace("{id}", name), body, status)
            operation = document["paths"][path][method.lower()]
            content = operation["responses"][str(status)]["content"]["application/json"]
            validate(answer, content.get("schema", {}) | {"components": document["components"]})

        await check("POST", "/api/v1/faults", {"cut": "w1"}, 201)
        await check("POST", "/api/v1/commands", {"force": "c2"})
        await check("POST", "/api/v1/connections", {"id": "n", "from": "A", "to": "B"}, 201)
        await check("POST", "/api/v1/clock/step", {"by": "1s"})
        names = {"connections": "c1", "faults": "1", "nodes": "A"}
        for path, operations in document["paths"].items():
            answer = operations.get("get", {}).get("responses", {}).get("200", {})
            if "application/json" in answer.get("content", {}):
                await check("GET", path, name=names.get([*path.split("/"), "", ""][3], ""))


@pytest.mark.slow
def test_schemathesis_finds_no_fault(tmp_path):
    (tmp_path / "schemathesis.toml").write_text(SETTINGS)
    with served(PREEMPTION, "--paused", "--rate-limit", 10**6, token="secret") as daemon:
        command = [Path(sys.executable).with_name("schemathesis"), "run", "--checks=all"]
        command += [f"{daemon.url}/api/v1/openapi.json", "--header=Authorization: Bearer secret"]
        command += [f"--exclude-checks={INAPPLICABLE}", "--phases=coverage,fuzzing"]
        command += ["--max-examples=10", "--seed=1", "--suppress-health-check=all"]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=600)
        assert done.returncode == 0, done.stdout[-6000:]
        assert daemon.get("report")["misconnections"] == 0
