"""From a file, or from data, to a checked scenario."""

import shlex
from contextlib import nullcontext, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from gmplsd.daemon.scenario import spec
from gmplsd.daemon.scenario.actions import Action
from gmplsd.daemon.scenario.checking import located
from gmplsd.daemon.scenario.default import default_scenario, describe
from gmplsd.daemon.scenario.entries import build_services
from gmplsd.daemon.scenario.events import build_script, read_event
from gmplsd.daemon.scenario.findings import gathering
from gmplsd.daemon.scenario.limits import check_limits
from gmplsd.daemon.scenario.model import Origin, Scenario
from gmplsd.daemon.scenario.outline import keys_of
from gmplsd.daemon.scenario.root import Root
from gmplsd.daemon.scenario.services import Catalogue
from gmplsd.daemon.scenario.sources import network_of, read_file, read_root
from gmplsd.topology.claims import claim_input
from gmplsd.topology.documents import Document
from gmplsd.topology.errors import InputError
from gmplsd.topology.formats import OwnFormatError, load_network
from gmplsd.topology.hints import nearest
from gmplsd.topology.network import Network
from gmplsd.topology.progress import notice, phase
from gmplsd.topology.services import Connection, ServiceClass, Services

_SUFFIXES = (".yaml", ".yml", ".json")
_OF_SCENARIOS = ("topology", "classes", "connections", "traffic", "events", "failures", "duration")


def demo_path() -> Path:
    """The bundled demo."""
    return Path(__file__).with_name("demo.yaml")


def scenario_path(argument: str | Path) -> Path:
    """The file that a SCENARIO argument means: `demo` is the bundled one."""
    return demo_path() if str(argument) == "demo" and not Path("demo").is_file() else Path(argument)


def read_document(path: str | Path) -> dict[str, Any]:
    """A scenario file as plain data, unchecked, to change and hand to `build_scenario`."""
    return dict(read_origin(path).document.data)


@phase("Reading")
def load_scenario(path: str | Path) -> Scenario:
    """Read and check a scenario file."""
    return check_origin(read_origin(path))


@phase("Reading")
def read_origin(path: str | Path) -> Origin:
    """A scenario file, unchecked; or the default demand, on a topology file or a named network."""
    path = scenario_path(path)
    claim_input(path, "the scenario")
    try:
        document = read_file(path)
    except InputError:
        # A bad file with a scenario's suffix is told what is wrong with it as a scenario.
        with suppress(InputError) if path.suffix.casefold() in _SUFFIXES else nullcontext():
            if network := _foreign_network(path):
                return _with_default_demand(path, network)
        raise
    if not _is_scenario(document.data):
        if network := _foreign_network(path):
            return _with_default_demand(path, network)
        if _holds_only_a_network(document.data):
            network = network_of(document, path.parent)
            states_count = document.data.get("wavelengths") is not None
            inherits = network.flexible is not None or network.wavelengths != Network.wavelengths
            return _with_default_demand(path, network, has_grid=states_count or inherits)
    return Origin(document, path.parent)


def check_origin(origin: Origin) -> Scenario:
    """The scenario that a document describes."""
    return _build(*origin)


def build_scenario(document: dict[str, Any], base: Path | None = None) -> Scenario:
    """Check a scenario given as data. A topology file is looked for in `base`."""
    return _build(Document(document), base)


def restore_scenario(document: dict[str, Any]) -> Scenario:
    """A scenario that a daemon has stored, even one from before a limit that it passes."""
    return _build(Document(document), None, limited=False)


@phase("Reading")
def load_source(source: str | Path) -> Scenario:
    """Read a topology file, a named network or a scenario, whichever `source` is.

    It is not to be emulated, so the limits on that do not apply.
    """
    try:
        return Scenario(load_network(scenario_path(source) if source == "demo" else source))
    except OwnFormatError as own:
        document, base = read_file(own.path), own.path.parent
    if "topology" in document.data:
        return _build(document, base, limited=False)
    return Scenario(network_of(document, base))


def parse_action(data: object, scenario: Scenario) -> Action:
    """Check an event that happens now. The caller checks that the connection it names exists."""
    with located(Document(data)):
        event = read_event(data)
        event.forbid("a request takes effect at once", "at")
        return event.action(Catalogue(scenario.network, scenario.services))


def parse_connection(data: object, scenario: Scenario) -> Connection:
    """Check an entry like those of `connections`. The caller checks that its id is free."""
    with located(Document(data)):
        return Catalogue(scenario.network, scenario.services).connection(spec.Connection.read(data))


def _foreign_network(path: Path) -> Network | None:
    """The network that a name or a file stands for, unless the file is in our own format."""
    with suppress(OwnFormatError, OSError):
        if path.is_file() or not path.exists():  # A pipe cannot be read twice.
            return load_network(path)
    return None


def _is_scenario(data: dict[str, Any]) -> bool:
    """Whether it asks for something of its own, which the default demand must not replace."""
    if "elements" in data:  # GNPy, whose `connections` are fibres
        return "topology" in data
    demands = data["demands"] if isinstance(data.get("demands"), list) else [data.get("demands")]
    has_pairs = any(isinstance(each, dict) and "pairs" in each for each in demands)
    return has_pairs or not data.keys().isdisjoint(_OF_SCENARIOS)


def _holds_only_a_network(data: dict[str, Any]) -> bool:
    """Whether keys are those of `topology`, and not of a scenario that has lost that one."""
    others = data.keys() - keys_of(spec.Topology).keys()
    of_scenario = any(nearest(key, keys_of(Root)) for key in others)
    return not (of_scenario or data.keys().isdisjoint(("source", "nodes", "links")))


def _with_default_demand(path: Path, network: Network, *, has_grid: bool = False) -> Origin:
    source, folder = (path.name, path.parent) if path.is_file() else (path.as_posix(), Path())
    data = default_scenario(source, network, has_grid=has_grid)
    demand = describe(data, network, has_grid=has_grid)
    for line in (
        f"{path} is only a network, so it gets the default demand: {demand}.",
        f"To save that as a scenario to edit: gmplsd run {shlex.quote(str(path))} --save my.yaml",
    ):
        notice(line, line)
    return Origin(Document(data, str(path)), folder)


def _build(document: Document, base: Path | None, *, limited: bool = True) -> Scenario:
    with located(document):
        with gathering() as findings:
            root, network = read_root(document, base, findings, depth=0)
            if not (root.classes or findings.is_sound("classes")):
                findings.lose("class")
            classes = {name: entry.onto(ServiceClass(name)) for name, entry in root.classes.items()}
            catalogue = Catalogue(network, Services(classes))
            services = build_services(root, catalogue, findings)
            events = build_script(root.events, catalogue, findings.under("events"))
        services = replace(services, classes=catalogue.classes)  # events may add the default class
        scenario = root.onto(Scenario(network), services=services, events=events)
        if network.externals:  # Their state is soft, whatever our own channel is like.
            scenario = replace(
                scenario, signalling=replace(scenario.signalling, always_refresh=True)
            )
        if limited:
            check_limits(root, scenario)
    return scenario
