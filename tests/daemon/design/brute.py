"""The cheapest design of a small network, by trying them all. It shares no search with `improve`.

    python -m tests.daemon.design.brute dedicated|shared FIRST_SEED LAST_SEED

`dedicated` has all pairs, any new fibres, and up to three backups of each connection's own.
`shared` has three connections and five candidates, and tries every way to share up to two backups
each. Its designs are judged by the models of a report.
"""

import math
import sys
from functools import cache
from heapq import heappop, heappush
from itertools import combinations, product, takewhile
from random import Random

import networkx as nx

import gmplsd
from gmplsd.daemon.analysis.forecast import forecast
from gmplsd.topology.geography import great_circle_km
from gmplsd.topology.layout import Layout, Lightpath, Placement
from gmplsd.topology.schemes import Protection
from gmplsd.topology.services import Connection

ODDS_PER_KM = 311.4e-9 * 12


def draw(seed, kind):
    """A scenario of 4 to 7 nodes with nothing protected, and the fibres that may be laid."""
    stream = Random(f"{kind}/{seed}")
    nodes = "ABCDEFG"[: stream.randint(4, 7)]
    points = {node: (stream.uniform(0, 20), stream.uniform(40, 55)) for node in nodes}
    pairs = list(combinations(nodes, 2))
    joined = {(stream.choice(nodes[:place]), node) for place, node in enumerate(nodes) if place}
    joined |= set(stream.sample(pairs, stream.randint(0, 3)))
    document = {
        "topology": {
            "nodes": [{"id": node, "lon": x, "lat": y} for node, (x, y) in points.items()],
            "links": [{"a": a, "b": b} for a, b in sorted(joined)],
        },
        "costs": {"fibre_km": stream.choice([100, 100, 10, 2])},
        "classes": {
            "gold": {"priority": 0, "availability": stream.choice([0.9999, 0.99995, 0.99999])},
            "silver": {"priority": 3, "availability": stream.choice([0.997, 0.999, 0.9999])},
        },
        "connections": [
            {"id": a + b, "from": a, "to": b, "class": stream.choice(["gold", "silver"])}
            for a, b in (pairs if kind == "dedicated" else stream.sample(pairs, 3))
        ],
    }
    offered = pairs if kind == "dedicated" else stream.sample(pairs, 5)
    return document, [
        {"id": f"new{a}{b}", "a": a, "b": b, "km": round(great_circle_km(points[a], points[b]), 2)}
        for a, b in offered
    ]


class Problem:
    """A case of `draw`. A connection that keeps its promise stays as it is."""

    def __init__(self, document, candidates):
        topology = document["topology"] | {"links": document["topology"]["links"] + candidates}
        self.whole = gmplsd.load(document | {"topology": topology})
        self.links = self.whole.network.links
        self.new = sorted((each["id"] for each in candidates), key=lambda link: self.links[link].km)
        self.price = document["costs"]["fibre_km"]
        report = gmplsd.predict(document).connections
        self.short = [c for c in self.whole.services.connections if report[c.id].promise != "kept"]
        self.present = sum(self.km(report[each.id].working) for each in self.short)
        self.km, self.all_broken = cache(self.km), cache(self.all_broken)

    def km(self, route):
        return sum(self.links[link].km for link in route)

    def all_broken(self, routes):
        """By inclusion and exclusion."""
        return sum(
            (-1) ** size / math.prod(1 + ODDS_PER_KM * self.links[k].km for k in set().union(*some))
            for size in range(len(routes) + 1)
            for some in combinations(routes, size)
        )

    def fibre_sets(self):
        """Every set of new fibres with its price and its graph, the cheapest first."""
        old = [link for link in self.links if link not in self.new]
        heap = [(0.0, ())]
        while heap:
            price, places = heappop(heap)
            links = (self.links[name] for name in (*old, *(self.new[place] for place in places)))
            yield price, nx.MultiGraph([(link.a, link.b, link.id, {}) for link in links])
            if (after := places[-1] + 1 if places else 0) < len(self.new):
                for grown in {(*places, after), (*places[:-1], after)}:
                    km = self.km(tuple(self.new[place] for place in grown))
                    heappush(heap, (self.price * km, grown))

    def routes(self, graph, connection):
        paths = nx.all_simple_edge_paths(graph, connection.source, connection.target)
        return sorted((tuple(key for *_, key in path) for path in paths), key=self.km)

    def options(self, graph, connection, most_backups, is_cheap_enough):
        """Each working route and set of backups that keeps the promise, with no rival."""
        routes, allowed = self.routes(graph, connection), 1 - connection.service.availability

        def grown(chosen, others):
            if self.all_broken(chosen) <= allowed:
                yield chosen
            for place, route in enumerate(others if len(chosen) <= most_backups else ()):
                if not is_cheap_enough((*chosen, route)):
                    break
                yield from grown((*chosen, route), others[place + 1 :])

        for working in takewhile(lambda route: is_cheap_enough((route,)), routes):
            yield from grown((working,), [one for one in routes if set(one).isdisjoint(working)])

    def least_dedicated(self, ceiling):
        """The least added cost, if any design is cheaper than `ceiling`."""
        everything = nx.MultiGraph([(k.a, k.b, k.id, {}) for k in self.links.values()])
        floors = {each: self._cheapest(everything, each) for each in self.short}
        for price, graph in self.fibre_sets():
            total = price + sum(floors.values()) - self.present
            if total >= ceiling:
                break
            for connection in self.short:
                total += self._cheapest(graph, connection) - floors[connection]
                if total >= ceiling:
                    self.short.sort(key=lambda each: each is not connection)
                    break
            ceiling = min(ceiling, total)
        return ceiling

    def _cheapest(self, graph, connection):
        best = math.inf

        def is_cheaper(routes):
            return self.km(sum(routes, ())) < best

        for routes in self.options(graph, connection, 3, is_cheaper):
            best = min(best, self.km(sum(routes, ())))
        return best

    def least_shared(self, ceiling):
        """The same, where backups may share channels."""
        for price, graph in self.fibre_sets():
            if (room := ceiling - price + self.present) <= 0:
                break

            def fits(routes, room=room):
                return self.km(sum(routes, ())) < room

            choices = [list(self.options(graph, each, 2, fits)) for each in self.short]
            for cost, layout in sorted(self._layouts([], choices, room), key=lambda each: each[0]):
                if self._keeps(layout):
                    ceiling = price + cost - self.present
                    break
        return ceiling

    def _layouts(self, chosen, choices, room):
        spare = {link for routes in chosen for backup in routes[1:] for link in backup}
        if sum(self.km(routes[0]) for routes in chosen) + self.km(tuple(sorted(spare))) >= room:
            return
        if len(chosen) < len(choices):
            for routes in choices[len(chosen)]:
                yield from self._layouts([*chosen, routes], choices, room)
            return
        backups = [(owner, route) for owner, routes in enumerate(chosen) for route in routes[1:]]
        for colours in product(*(range(place + 1) for place in range(len(backups)))):
            if any(colours[colour] != colour for colour in colours):
                continue  # Each way to share has one colouring: by the first backup of each set.
            lit = list(zip(backups, colours, strict=True))
            channels = {(link, colour) for (_, route), colour in lit for link in route}
            cost = sum(self.km(each[0]) for each in chosen) + self.km(tuple(k for k, _ in channels))
            if cost < room and not any(
                x == y and set(one) & set(other) and set(chosen[a][0]) & set(chosen[b][0])
                for ((a, one), x), ((b, other), y) in combinations(lit, 2)
            ):
                yield cost, (chosen, lit)

    def _keeps(self, design):
        chosen, lit = design
        layout = Layout()
        for owner, (asked, routes) in enumerate(zip(self.short, chosen, strict=True)):
            backups = [Lightpath(way, (at,) * len(way)) for (who, way), at in lit if who == owner]
            scheme = Protection.SHARED if backups else Protection.NONE
            connection = Connection(asked.id, asked.source, asked.target, asked.service, scheme)
            working = Lightpath(routes[0], (20 + owner,) * len(routes[0]))
            layout.placements[asked.id] = Placement(connection, working, tuple(backups))
        found = forecast(self.whole, layout).connections
        return all(
            found[each.id]["unavailability"].high <= 1 - each.service.availability
            for each in self.short
        )


def compare(seed, kind):
    """What `improve` adds to the cost, and the least that brute force can; infinite for none."""
    document, candidates = draw(seed, kind)
    result = gmplsd.improve(document, candidates=candidates)
    found = math.inf if result.out_of_reach else result.cost
    problem = Problem(document, candidates)
    search = problem.least_dedicated if kind == "dedicated" else problem.least_shared
    return found, search(found)


if __name__ == "__main__":
    kind, first, last = sys.argv[1], *map(int, sys.argv[2:])
    for seed in range(first, last + 1):
        found, least = compare(seed, kind)
        ratio = 1 if found == least else found / least
        print(
            f"{seed}: improve {found:,.0f}, brute force {least:,.0f}, ratio {ratio:.3f}", flush=True
        )
