"""A route as it is written: a list of link ids, or of the nodes that it visits."""

from collections.abc import Collection, Sequence
from itertools import islice, pairwise
from typing import NamedTuple

from gmplsd.daemon.scenario.problems import MOST_PROBLEMS, Problem, ValueAtError
from gmplsd.topology.errors import InputError, unknown
from gmplsd.topology.names import sample
from gmplsd.topology.network import Network, Route

Ends = tuple[str, str]
"""A source and a target."""


class Walk(NamedTuple):
    """A route with no gap and no loop, in the direction in which it was written."""

    first: str
    last: str
    links: Route


def read_route(network: Network, names: Sequence[str], ends: Collection[str | None] = ()) -> Walk:
    """The route that some names stand for, which should have these `ends`, where they are given.

    Links and nodes may share names, such as 1, 2 and 3. The names are then links if they can be.
    """
    links, nodes = (
        sum(name in known for name in names) for known in (network.links, network.nodes)
    )
    if max(links, nodes) < len(names):
        raise _unknown_names(network, names, as_nodes=nodes > links, as_links=links > nodes)
    walks, errors = [], []
    for count, read in ((links, _by_links), (nodes, _by_nodes)):
        if count == len(names):
            try:
                walks.append(walk := read(network, names))
            except InputError as error:
                errors.append(error)
                continue
            if set(ends) <= {walk.first, walk.last, None}:
                return walk
    listed_by_ends = nodes == len(names) and set(ends) == {names[0], names[-1]}
    if errors and (listed_by_ends or not walks):
        raise errors[-1 if listed_by_ends else 0]
    return walks[0]  # The caller says what is wrong with its ends.


def _by_links(network: Network, names: Sequence[str]) -> Walk:
    first, *rest = (network.links[name] for name in names[:2])
    backwards = bool(rest) and first.b not in (rest[0].a, rest[0].b)
    return _walk(network, first.b if backwards else first.a, names, offset=0)


def _by_nodes(network: Network, names: Sequence[str]) -> Walk:
    if len(names) < 2:
        raise InputError(f"a route lists links, or two nodes or more, not only {names[0]!r}")
    links, problems = [], []
    for index, (a, b) in enumerate(pairwise(names), 1):
        links += (between := network.links_between(a, b))
        if not between:
            problems.append(Problem(f"no link joins {a!r} and {b!r}", (index,)))
        elif len(between) > 1:
            cause = f"more than one link joins {a!r} and {b!r}: {sample([*map(repr, between)])}"
            problems.append(Problem(f"{cause}; write the route as link ids", (index,)))
        if len(problems) > MOST_PROBLEMS:
            break
    if problems:
        raise ValueAtError.of(problems)
    return _walk(network, names[0], links, offset=1)


def _walk(network: Network, start: str, route: Sequence[str], offset: int) -> Walk:
    """Follow links from a node. The name that brought in each one stands `offset` places on."""
    here, visited = start, {start}
    for index, link in enumerate(map(network.links.__getitem__, route)):
        if here not in (link.a, link.b):
            cause = f"the route has a gap: {link.id!r} does not follow {route[index - 1]!r}"
        elif (here := link.other(here)) in visited:
            cause = f"the route has a loop: it returns to {here!r}"
        elif here in network.externals and index < len(route) - 1:
            cause = f"no route may pass through the external node {here!r}"
        else:
            visited.add(here)
            continue
        raise ValueAtError(cause, index + offset)
    return Walk(start, here, tuple(route))


def _unknown_names(
    network: Network, names: Sequence[str], *, as_nodes: bool, as_links: bool
) -> ValueAtError:
    """The names that are not of the kind that most of the others are."""
    what = "node" if as_nodes else "link" if as_links else "link or node"
    known = {
        **({} if as_nodes else dict.fromkeys(network.links)),
        **({} if as_links else dict.fromkeys(network.nodes)),
    }
    problems = []
    strange = ((index, name) for index, name in enumerate(names) if name not in known)
    for index, name in islice(strange, MOST_PROBLEMS + 1):
        if name in network.links or name in network.nodes:
            cause = f"{name!r} is not a {what}: a route lists links or nodes, not both"
        elif len(parts := name.split(",")) > 1 and parts[0].strip() in known:
            cause = f"unknown {what} {name!r}; give each of its names by itself"
        else:
            cause = (unknown if as_nodes else network.unknown_link)(what, name, known)
        problems.append(Problem(cause, (index,)))
    return ValueAtError.of(problems or [Problem("a route lists links or nodes, not both", ())])
