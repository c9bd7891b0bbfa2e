"""The changed scenario as a file: the user's own document, with its new links and connections."""

import json
from pathlib import Path
from typing import Any

from gmplsd.daemon.scenario import Scenario, dump_scenario
from gmplsd.daemon.scenario.model import Origin
from gmplsd.daemon.scenario.reading import check_origin
from gmplsd.daemon.scenario.writing import dump_origin
from gmplsd.topology.documents import Document, format_yaml, parse_document

_IMPROVED = ", improved"


def changed_document(origin: Origin, given: Scenario, changed: Scenario | None) -> dict[str, Any]:
    """The document of `given`, with the links, groups and connections of `changed`."""
    data: dict[str, Any] = dict(origin.document.data)
    if changed is None:
        return data
    if given.name:  # A sweep labels it by its name, which may be that of a scheme it has lost.
        data["name"] = given.name.removesuffix(_IMPROVED) + _IMPROVED
    whole = dump_scenario(changed)
    if new := [
        link for link in whole["topology"]["links"] if link["id"] not in given.network.links
    ]:
        old = data["topology"]
        topology = old if isinstance(old, dict) else {"source": old}
        data["topology"] = topology | {"links": [*(topology.get("links") or ()), *new]}
    for key in ("demands", "groups", "connections"):
        data.pop(key, None)
    return data | {key: whole[key] for key in ("groups", "connections") if key in whole}


def as_file(data: dict[str, Any], folder: Path | None, out: Path | None) -> tuple[str, Scenario]:
    """The text of a document that moves from `folder` to `out`, and the scenario read from it."""
    home = (folder or Path()) if out is None else out.parent
    data = dump_origin(Origin(Document(data), folder), home)
    as_json = out is None or out.suffix.casefold() == ".json"
    text = json.dumps(data, indent=1, ensure_ascii=False) + "\n" if as_json else format_yaml(data)
    origin = Origin(parse_document(text, None if out is None else str(out)), home.absolute())
    scenario = check_origin(origin)
    object.__setattr__(scenario, "origin", origin)
    return text, scenario
