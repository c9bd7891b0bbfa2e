"""Node-link JSON, as networkx, D3 and topohub write it."""

from gmplsd.topology.formats.attributes import at, gather, read_graph_attributes, read_site
from gmplsd.topology.formats.columns import ADVICE, Columns
from gmplsd.topology.formats.draft import Draft, Fibre, Traffic
from gmplsd.topology.formats.records import Record
from gmplsd.topology.units import parse_number


def read(root: Record, columns: Columns) -> Draft:
    """Read `nodes`, and `links` or `edges`."""
    graph = root.child("graph") if isinstance(root.data.get("graph"), dict) else root
    draft = Draft("node-link JSON", str(graph.data.get("name") or ""))
    read_graph_attributes((root.data | graph.data).items(), draft)
    # Only in a multigraph does "undirected" make B-A a second link beside A-B.
    if root.data.get("directed") is True or root.data.get("multigraph") is True:
        draft.one_way = root.data.get("directed") is True
    for index, node in enumerate(root.each("nodes")):
        key = node.name("id") if "id" in node.data else str(index)
        draft.add_site(read_site(key, node.data.items(), node.place))
    # D3's nodes may have no id; its links then give their index or their name.
    keys = {site.label: site.key for site in draft.sites} | {s.key: s.key for s in draft.sites}
    for link in root.each("links" if "links" in root.data else "edges"):
        if (ends := columns.ends(link.data)) is None:
            raise link.error(f"a link's two ends are missing, as `source` and `target`; {ADVICE}")
        a, b = (keys.get(link.name(end), link.name(end)) for end in ends)
        draft.add_fibre(Fibre(a, b, place=link.place, attributes=gather(link.data.items())))
    if not draft.sites:
        draft.add_sites_of_fibres()
    if isinstance(graph.data.get("demands"), dict):
        _add_demands(draft, graph.child("demands"))
    return draft


def _add_demands(draft: Draft, matrix: Record) -> None:
    for source in matrix.data:
        row = matrix.child(source)
        with at(place := row.place):
            for target, value in row.data.items():
                draft.traffic.append(Traffic(source, target, parse_number(value), place))
