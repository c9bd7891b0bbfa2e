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
from gmplsd.daemon.scenario.findings import NETWORK, Findings, gathering
from gmplsd.daemon.scenario.grid import with_modulations
from gmplsd.daemon.scenario.limits import check_limits
from gmplsd.daemon.scenario.model import Origin, Scenario
from gmplsd.daemon.scenario.network import GRID_KEYS, build_network
from gmplsd.daemon.scenario.outline import keys_of
from gmplsd.daemon.scenario.problems import at
from gmplsd.daemon.scenario.root import Root, check_version
from gmplsd.daemon.scenario.services import Catalogue
from gmplsd.topology.claims import claim_input
from gmplsd.topology.documents import Document, parse_document
from gmplsd.topology.errors import InputError
from gmplsd.topology.failures import Failures
from gmplsd.topology.formats import OwnFormatError, load_network
from gmplsd.topology.formats.columns import Columns
from gmplsd.topology.hints import nearest
from gmplsd.topology.network import Network
from gmplsd.topology.progress import notice, phase
from gmplsd.topology.services import Connection, ServiceClass, Services
from gmplsd.topology.text import check_encoding, read_text

MAX_SOURCE_DEPTH = 4

_SUFFIXES = (".yaml", ".yml", ".json")
_OF_SCENARIOS = ("topology", "classes", "connections", "traffic", "events", "failures", "duration")
_OF_OTHER_FORMATS = ("columns", "sheet", "snap_km")
_OF_THE_SOURCE = ("source", "default_km", "km_per_unit", "encoding", *_OF_OTHER_FORMATS)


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
        document = _read(path)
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
            network = _own_network(document, path.parent)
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
        document, base = _read(own.path), own.path.parent
    if "topology" in document.data:
        return _build(document, base, limited=False)
    return Scenario(_own_network(document, base))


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


def _read(path: Path, encoding: str | None = None) -> Document:
    document = parse_document(read_text(path, encoding), str(path))
    if not isinstance(document.data, dict):
        raise document.error("this is not a scenario, which has keys such as `topology: FILE`")
    return document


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
            root, network = _read_root(document, base, findings, depth=0)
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


def _own_network(document: Document, base: Path | None, depth: int = 0) -> Network:
    """The network of a scenario, or of a file that holds the keys of `topology` alone."""
    with located(document), gathering() as findings:
        if "topology" in document.data:
            _, network = _read_root(document, base, findings, depth)
        else:
            topology = findings.read(spec.Topology, document.data)
            network = _network(topology, spec.Failures(), base, findings, depth)
    return network


def _read_root(
    document: Document, base: Path | None, findings: Findings, depth: int
) -> tuple[Root, Network]:
    check_version(document.data)
    root = findings.read(Root, document.data)
    of_topology = findings.under("topology")
    network = _network(root.topology, root.failures, base, of_topology, depth)
    if network.nodes and of_topology.is_sound(*GRID_KEYS) and findings.is_sound("modulations"):
        with findings.noting():
            network = with_modulations(network, root.modulations)
    return root, network


def _network(
    topology: spec.Topology | None,
    failures: spec.Failures,
    base: Path | None,
    findings: Findings,
    depth: int,
) -> Network:
    """The network of a `topology` section, which is empty if its source cannot be read."""
    if topology is not None and findings.is_sound(*_OF_THE_SOURCE):
        with findings.noting():
            source = _source(topology, failures, base, depth)
            return build_network(topology, failures, source, findings)
    findings.lose(*NETWORK)
    return Network({}, {})


def _source(
    topology: spec.Topology, failures: spec.Failures, base: Path | None, depth: int
) -> Network | None:
    if topology.source is None:
        topology.forbid("only a source has pixel coordinates", "km_per_unit")
        topology.forbid("it says how to read a source", "encoding", *_OF_OTHER_FORMATS)
        return None
    columns = {name: [each.model_dump() for each in its] for name, its in topology.columns.items()}
    for name, its in columns.items():
        with at("columns", name):
            Columns({name: its})
    if topology.encoding:
        with at("encoding"):
            check_encoding(topology.encoding)
    try:
        return load_network(
            topology.source,
            base,
            lengths={
                link.id: link.km for link in topology.links if link.id and link.km is not None
            },
            default_km=topology.default_km,
            km_per_unit=topology.km_per_unit,
            columns=columns,
            encoding=topology.encoding,
            sheet=topology.sheet,
            snap_km=topology.snap_km,
            failures=failures.onto(Failures()),
        )
    except OwnFormatError as own:
        if depth == MAX_SOURCE_DEPTH:
            raise InputError(f"sources nest deeper than the limit of {MAX_SOURCE_DEPTH}") from None
        topology.forbid("every link of that file has a length", "default_km", "km_per_unit")
        topology.forbid("that file is in gmplsd's own format", *_OF_OTHER_FORMATS)
        return _own_network(_read(own.path, topology.encoding), own.path.parent, depth + 1)
