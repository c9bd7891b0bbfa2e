"""The cuts that leave no room for a backup, and the cheapest fibres that cross them all."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import NamedTuple

from gmplsd.daemon.design.routes import Routes
from gmplsd.topology.routing.separation import Separation


class Cut(NamedTuple):
    """The nodes that one risk cuts off, and the candidates that would lead round it."""

    side: set[str]
    node: str | None
    """The risk, if it is a node. It is no obstacle to a connection that ends there."""
    crossing: frozenset[str]


def cuts_to_cross(
    routes: Routes, separation: Separation, candidates: Collection[str]
) -> Iterator[Cut]:
    """Each part into which a network falls by a risk that two disjoint routes may not share."""
    network, links = routes.network, separation.network.links
    for risk, down in network.links_of.items():
        if not (separation.counts(risk) and down):
            continue
        gone = set(separation.network.links_of[risk])
        node = risk.id if risk.kind == "node" else None
        ends = sorted(network.ends_of(down) - {node})
        while ends:
            side = routes.graph.reachable(ends[0], gone)
            ends = [end for end in ends if end not in side]
            if len(side) + (node is not None) < len(network.nodes):
                leaving = (
                    one for one in candidates if (links[one].a in side) != (links[one].b in side)
                )
                if crossing := frozenset(leaving) - gone:
                    yield Cut(side, node, crossing)


def cheapest_cover(cuts: Iterable[frozenset[str]], prices: Mapping[str, float]) -> frozenset[str]:
    """The cheapest fibres that include one from each set."""
    if not (rows := sorted(map(sorted, set(cuts)))):
        return frozenset()
    from gmplsd.topology.integer_program import Program  # loads the solver

    program = Program()
    columns = {fibre: program.variable(price, 1) for fibre, price in prices.items()}
    for row in rows:
        program.require({columns[fibre]: 1 for fibre in row}, low=1)
    values = program.solve(fallback=dict.fromkeys(columns.values(), 1)).values
    return frozenset(fibre for fibre, column in columns.items() if values[column])
