"""Turn a draft into a network: check it, name its parts and measure its links."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from gmplsd.topology.errors import InputError, unknown
from gmplsd.topology.formats.directions import pair_directions
from gmplsd.topology.formats.draft import Draft, Fibre, Site
from gmplsd.topology.formats.facts import read_attributes
from gmplsd.topology.formats.lengths import Ruler, are_degrees
from gmplsd.topology.formats.overrides import Overrides
from gmplsd.topology.formats.plausibility import doubts
from gmplsd.topology.formats.refusals import TrafficError
from gmplsd.topology.formats.routes import settle_routes
from gmplsd.topology.formats.spans import join_spans
from gmplsd.topology.names import counted, lookalikes, sample, tidy
from gmplsd.topology.network import Demand, Link, Network, Node

_BLANK_LABELS = {"", "None", "?"}  # the last two are the Topology Zoo's


@dataclass(frozen=True, slots=True)
class Reading:
    """A network as it was read: with its format, and what was derived or assumed."""

    network: Network
    format: str
    notes: tuple[str, ...] = ()
    assumed: tuple[str, ...] = ()
    """The links whose length is an assumption."""


class _Names:
    """The names that are taken. A second request for `A` gets `A_2`."""

    def __init__(self, taken: Iterable[str] = ()) -> None:
        self._uses = dict.fromkeys(taken, 1)

    def claim(self, wanted: str) -> str:
        name = wanted
        while name in self._uses:
            self._uses[wanted] += 1
            name = f"{wanted}_{self._uses[wanted]}"
        self._uses[name] = 1
        return name


def assemble(draft: Draft, overrides: Overrides) -> Reading:
    """Build the network. The draft is used up."""
    _check(draft)
    read_attributes(draft, overrides)
    join_spans(draft, overrides.failures)
    if set(draft.points) == {(0, 0)}:  # what GNPy and Net2Plan write for "unknown"
        for site in draft.sites:
            site.point = None
    _rename_sites(draft)
    _drop_loops(draft)
    pair_directions(draft)
    on_earth = are_degrees(draft)
    if on_earth:
        settle_routes(draft)
    else:
        for fibre in draft.fibres:
            fibre.route = ()
    draft.warnings += lookalikes("node", (site.key for site in draft.sites))
    draft.warnings += lookalikes("SRLG", dict.fromkeys(_srlgs_of(draft)))
    fibres = _name_links(draft)
    kms, assumed = Ruler(draft, overrides).measure(fibres)
    nodes = {site.key: _node(site, on_earth) for site in draft.sites}
    links = (_link(link, fibre, kms[link], nodes) for link, fibre in fibres.items())
    network = Network.of(links, nodes.values(), draft.srlgs)
    network = replace(
        network,
        name=tidy(draft.name),
        demands=tuple(Demand(each.source, each.target, each.value) for each in draft.traffic),
        warnings=(*draft.warnings, *doubts(network, fibres, draft, overrides)),
    )
    return Reading(network, draft.format, tuple(draft.notes), tuple(assumed))


def _link(name: str, fibre: Fibre, km: float, nodes: Mapping[str, Node]) -> Link:
    ends = nodes[fibre.a].point, nodes[fibre.b].point
    waypoints = fibre.route[1:] if fibre.route[:1] == ends[:1] else fibre.route
    waypoints = waypoints[:-1] if waypoints[-1:] == ends[1:] else waypoints
    return Link(name, fibre.a, fibre.b, km, fibre.srlgs, fibre.mttf_over(km), fibre.mttr, waypoints)


def _node(site: Site, on_earth: bool) -> Node:
    lon, lat = site.point if site.point and on_earth else (None, None)
    return Node(site.key, lon, lat, site.converter, site.mttf, site.mttr)


def _srlgs_of(draft: Draft) -> list[str]:
    return [srlg for fibre in draft.fibres for srlg in fibre.srlgs]


def _check(draft: Draft) -> None:
    keys: dict[str, None] = {}
    for site in draft.sites:
        if site.key in keys:
            raise InputError(f"node {site.key!r} is defined twice", place=site.place)
        keys[site.key] = None
    if not draft.fibres:
        raise TrafficError() if draft.traffic else InputError("it holds no links")
    ends = [(fibre.a, fibre.b, fibre.place) for fibre in draft.fibres]
    ends += [(each.source, each.target, each.place) for each in draft.traffic]
    for a, b, place in ends:
        for end in (a, b):
            if end not in keys:
                raise InputError(unknown("node", end, keys), place=place)
    for fibre in draft.fibres:
        if fibre.km is not None and fibre.km < 0:
            raise InputError(f"the length {fibre.km:g} km is negative", place=fibre.place)


def _rename_sites(draft: Draft) -> None:
    """Key every site by its label. Where that is blank or shared, the file's key tells it apart."""
    labels = {site.key: tidy(site.label or "") for site in draft.sites}
    uses = Counter(label for label in labels.values() if label not in _BLANK_LABELS)
    names = {key: label for key, label in labels.items() if uses[label] == 1}
    free = _Names(names.values())
    renamed = []
    for site in draft.sites:
        if site.key not in names:
            label, key = labels[site.key], tidy(site.key) or "unnamed"
            names[site.key] = free.claim(f"{label}_{key}" if uses[label] else key)
            if site.label is not None:
                renamed.append(names[site.key])
    if renamed:
        draft.warnings.append(
            f"{counted(len(renamed), 'node')} with a blank or repeated label, named with the "
            f"file's id: {sample(renamed)}"
        )
    _rekey(draft, names)


def _rekey(draft: Draft, names: Mapping[str, str]) -> None:
    for site in draft.sites:
        site.key = names[site.key]
    for fibre in draft.fibres:
        fibre.a, fibre.b = names[fibre.a], names[fibre.b]
    for each in draft.traffic:
        each.source, each.target = names[each.source], names[each.target]


def _drop_loops(draft: Draft) -> None:
    if loops := [fibre.a for fibre in draft.fibres if fibre.a == fibre.b]:
        draft.warnings.append(f"{counted(len(loops), 'self-loop')} dropped, at {sample(loops)}")
        draft.fibres = [fibre for fibre in draft.fibres if fibre.a != fibre.b]
    if not draft.fibres:
        raise InputError(f"it holds no links but self-loops, at {sample(loops)}")
    # A full traffic matrix has a diagonal, which asks nothing of the network.
    draft.traffic = [each for each in draft.traffic if each.source != each.target]


def _name_links(draft: Draft) -> dict[str, Fibre]:
    """A link keeps an id of its own. Any other is `A-B`, and its parallels `A-B_2` and so on."""
    stated = Counter(fibre.id for fibre in draft.fibres if fibre.id)
    if repeated := [link for link, uses in stated.items() if uses > 1]:
        draft.warnings.append(f"repeated link ids were given a suffix: {sample(repeated)}")
    free = _Names([*(site.key for site in draft.sites), *_srlgs_of(draft), *stated])
    stems: dict[frozenset[str], str] = {}
    named: dict[str, Fibre] = {}
    for fibre in draft.fibres:
        if fibre.id and fibre.id not in named:
            named[fibre.id] = fibre
        else:
            stem = stems.setdefault(frozenset((fibre.a, fibre.b)), f"{fibre.a}-{fibre.b}")
            named[free.claim(fibre.id or stem)] = fibre
    return named
