"""GraphML, as the Topology Zoo, networkx, Gephi and yEd write it."""

from gmplsd.topology.errors import InputError
from gmplsd.topology.formats.attributes import gather, read_graph_attributes, read_site
from gmplsd.topology.formats.draft import Draft, Fibre
from gmplsd.topology.formats.markup import Element

# The Zoo's ids are serial numbers, on some links only.
_NOT_OF_THE_FIBRE = ("id", "source", "target", "sourceport", "targetport")


def read(root: Element) -> Draft:
    """Read a <graphml> element."""
    graphs = root.all("graph")
    if len(graphs) != 1:
        raise InputError(f"expected one <graph>, not {len(graphs)}", place=root.place)
    graph = graphs[0]
    for hyperedge in graph.descendants("hyperedge"):
        raise InputError("a <hyperedge> cannot be a fibre", place=hyperedge.place)
    keys = _Keys(root)
    draft = Draft("GraphML", one_way=graph.attributes.get("edgedefault") == "directed")
    about = dict(keys.data(graph))
    read_graph_attributes(about.items(), draft)
    draft.name = about.get("label") or about.get("name") or ""
    for node in graph.descendants("node"):
        data = keys.data(node) + _yed_labels(node, "NodeLabel")
        draft.add_site(read_site(node.value("id"), data, node.place))
    for edge in graph.descendants("edge"):
        data = [*keys.data(edge), *edge.attributes.items(), *_yed_labels(edge, "EdgeLabel")]
        attributes = gather(pair for pair in data if pair[0] not in _NOT_OF_THE_FIBRE)
        ends = edge.value("source"), edge.value("target")
        draft.add_fibre(Fibre(*ends, place=edge.place, attributes=attributes))
    return draft


def _yed_labels(element: Element, tag: str) -> list[tuple[str, str]]:
    return [("label", label.text) for label in element.descendants(tag)]


class _Keys:
    """The names and defaults that <key> elements declare."""

    def __init__(self, root: Element) -> None:
        self._names: dict[str, str] = {}
        self._defaults: dict[str, dict[str, str]] = {"graph": {}, "node": {}, "edge": {}}
        for key in root.all("key"):
            name = self._names[key.value("id")] = key.attributes.get("attr.name", key.value("id"))
            for tag, defaults in self._defaults.items():
                if key.attributes.get("for", "all") in (tag, "all") and key.all("default"):
                    defaults[name] = key.value("default")

    def data(self, element: Element) -> list[tuple[str, str]]:
        keyed = ((each.value("key"), each.text) for each in element.all("data"))
        own = [(self._names.get(key, key), text) for key, text in keyed]
        given = {name for name, _ in own}
        return own + [pair for pair in self._defaults[element.tag].items() if pair[0] not in given]
