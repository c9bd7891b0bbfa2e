"""The network of a document, with its `source`: another format's file, or another document."""

from pathlib import Path

from gmplsd.daemon.scenario import spec
from gmplsd.daemon.scenario.checking import located
from gmplsd.daemon.scenario.findings import NETWORK, Findings, gathering
from gmplsd.daemon.scenario.grid import with_modulations
from gmplsd.daemon.scenario.network import GRID_KEYS, build_network
from gmplsd.daemon.scenario.problems import at
from gmplsd.daemon.scenario.root import Root, check_version
from gmplsd.topology.documents import Document, parse_document
from gmplsd.topology.errors import InputError
from gmplsd.topology.failures import Failures
from gmplsd.topology.formats import OwnFormatError, load_network
from gmplsd.topology.formats.columns import Columns
from gmplsd.topology.network import Network
from gmplsd.topology.text import check_encoding, read_text

MAX_SOURCE_DEPTH = 4

_OF_OTHER_FORMATS = ("columns", "sheet", "snap_km")
_OF_THE_SOURCE = ("source", "default_km", "km_per_unit", "encoding", *_OF_OTHER_FORMATS)


def read_file(path: Path, encoding: str | None = None) -> Document:
    """A YAML or JSON file that must hold a mapping."""
    document = parse_document(read_text(path, encoding), str(path))
    if not isinstance(document.data, dict):
        raise document.error("this is not a scenario, which has keys such as `topology: FILE`")
    return document


def network_of(document: Document, base: Path | None, depth: int = 0) -> Network:
    """The network of a scenario, or of a file that holds the keys of `topology` alone."""
    with located(document), gathering() as findings:
        if "topology" in document.data:
            _, network = read_root(document, base, findings, depth)
        else:
            topology = findings.read(spec.Topology, document.data)
            network = _network(topology, spec.Failures(), base, findings, depth)
    return network


def read_root(
    document: Document, base: Path | None, findings: Findings, depth: int
) -> tuple[Root, Network]:
    """As much of a scenario as is well formed, and its network. `depth` counts nested sources."""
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
        return network_of(read_file(own.path, topology.encoding), own.path.parent, depth + 1)
