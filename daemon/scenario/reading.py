"""From a file, or from data, to a checked scenario."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from gmplsd.daemon.scenario import spec
from gmplsd.daemon.scenario.actions import Action
from gmplsd.daemon.scenario.checking import at, located
from gmplsd.daemon.scenario.demands import add_demand, build_traffic
from gmplsd.daemon.scenario.events import build_script, read_event
from gmplsd.daemon.scenario.grid import with_modulations
from gmplsd.daemon.scenario.limits import check_limits
from gmplsd.daemon.scenario.model import Origin, Scenario
from gmplsd.daemon.scenario.network import build_network
from gmplsd.daemon.scenario.root import Root
from gmplsd.daemon.scenario.services import Catalogue
from gmplsd.topology.claims import claim_input
from gmplsd.topology.documents import Document, parse_document
from gmplsd.topology.errors import InputError
from gmplsd.topology.failures import Failures
from gmplsd.topology.formats import OwnFormatError, load_network
from gmplsd.topology.formats.columns import Columns
from gmplsd.topology.network import Network
from gmplsd.topology.progress import phase
from gmplsd.topology.schemes import TRAITS, Protection
from gmplsd.topology.services import Connection, ServiceClass, Services
from gmplsd.topology.text import check_encoding, read_text

MAX_SOURCE_DEPTH = 4

_NOT_A_SCENARIO = (
    "this is not a scenario; to run a topology file, name it in one as `topology: FILE`"
)
_OF_OTHER_FORMATS = ("columns", "sheet", "snap_km")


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
    """A scenario file, unchecked."""
    path = scenario_path(path)
    return Origin(_read_scenario(path), path.parent)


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
    with located(document):
        return Scenario(_own_network(document.data, base, depth=0))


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
        raise document.error(_NOT_A_SCENARIO)
    return document


def _read_scenario(path: Path) -> Document:
    """A file that is no scenario is told what it is, and not which of its keys is unknown."""
    claim_input(path, "the scenario")
    try:
        document = _read(path)
    except InputError:
        if path.suffix.casefold() not in (".yaml", ".yml", ".json"):
            _refuse_other_kinds(path)
        raise
    if "topology" not in document.data:
        _refuse_other_kinds(path)
    return document


def _refuse_other_kinds(path: Path) -> None:
    with suppress(OwnFormatError, OSError):
        if path.is_file():
            load_network(path)
            raise InputError(_NOT_A_SCENARIO, str(path))


def _build(document: Document, base: Path | None, *, limited: bool = True) -> Scenario:
    with located(document):
        root = Root.read(document.data)
        network = _network_of(root, base, depth=0)
        classes = {name: entry.onto(ServiceClass(name)) for name, entry in root.classes.items()}
        catalogue = Catalogue(network, Services(classes))
        services = _services(root, catalogue)
        events = build_script(root.events, catalogue)
        services = replace(services, classes=catalogue.classes)  # events may add the default class
        scenario = root.onto(Scenario(network), services=services, events=events)
        if network.externals:  # Their state is soft, whatever our own channel is like.
            scenario = replace(
                scenario, signalling=replace(scenario.signalling, always_refresh=True)
            )
        if limited:
            check_limits(root, scenario)
    return scenario


def _own_network(data: dict[str, Any], base: Path | None, depth: int) -> Network:
    """The network of a scenario, or of a file that holds the keys of `topology` alone."""
    if "topology" not in data:
        return _network(spec.Topology.read(data), spec.Failures(), base, depth)
    return _network_of(Root.read(data), base, depth)


def _network_of(root: Root, base: Path | None, depth: int) -> Network:
    with at("topology"):
        network = _network(root.topology, root.failures, base, depth)
    return with_modulations(network, root.modulations)


def _network(
    topology: spec.Topology, failures: spec.Failures, base: Path | None, depth: int
) -> Network:
    if topology.source is None:
        topology.forbid("only a source has pixel coordinates", "km_per_unit")
        topology.forbid("it says how to read a source", "encoding", *_OF_OTHER_FORMATS)
        return build_network(topology, failures, None)
    columns = {name: [each.model_dump() for each in its] for name, its in topology.columns.items()}
    for name, its in columns.items():
        with at("columns", name):
            Columns({name: its})
    if topology.encoding:
        with at("encoding"):
            check_encoding(topology.encoding)
    try:
        source = load_network(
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
        document = _read(own.path, topology.encoding)
        with located(document):
            source = _own_network(document.data, own.path.parent, depth + 1)
    return build_network(topology, failures, source)


def _services(root: Root, catalogue: Catalogue) -> Services:
    for index, group in enumerate(root.groups):
        with at("groups", index):
            catalogue.add(catalogue.group(group))
    _add_connections(root, catalogue, extra=False)
    for index, demand in enumerate(root.demands):
        with at("demands", index):
            add_demand(demand, catalogue)
    _add_connections(root, catalogue, extra=True)  # last, after whatever it may ride
    traffic = []
    for index, entry in enumerate(root.traffic):
        with at("traffic", index):
            traffic.append(build_traffic(entry, catalogue))
    return root.onto(
        Services(),
        groups=tuple(catalogue.groups.values()),
        connections=tuple(catalogue.connections.values()),
        traffic=tuple(traffic),
    )


def _add_connections(root: Root, catalogue: Catalogue, *, extra: bool) -> None:
    for index, entry in enumerate(root.connections):
        if bool(entry.protection and TRAITS[Protection(entry.protection)].extra) == extra:
            with at("connections", index):
                catalogue.add(catalogue.connection(entry))
