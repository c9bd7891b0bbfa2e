"""From working routes to a spare capacity problem."""

from collections import Counter
from collections.abc import Iterable

from gmplsd.topology.errors import InputError
from gmplsd.topology.layout import Lightpath
from gmplsd.topology.network import Link, Network, Route
from gmplsd.topology.planning.plan import SpanProblem
from gmplsd.topology.progress import counting
from gmplsd.topology.routing import Router
from gmplsd.topology.services import Routing
from gmplsd.topology.signalling_limits import fits_a_path

MOST_ROUTES = 2_000  # for one span


def span_problem(
    network: Network, working: Iterable[Route], routes: int | None = 5, srlgs: bool = True
) -> SpanProblem:
    """One unit on each working route, and each span's shortest `routes` detours by km.

    None makes every detour eligible. With `srlgs`, the cut of an SRLG is a single failure too.
    """
    units = Counter(span for route in working for span in route)
    router = Router(network, Routing(algorithm="km", disjoint="srlg" if srlgs else "link"))
    loaded = [link for link in network.links.values() if units[link.id]]
    cuts = [
        spans
        for risk, spans in network.links_of.items()
        if risk.kind == "link" or (srlgs and risk.kind == "srlg")
    ]
    with counting("Finding detours", loaded) as links:
        eligible = {link.id: _detours(router, link, routes) for link in links}
    return SpanProblem(network, {link.id: units[link.id] for link in loaded}, eligible, cuts)


def _detours(router: Router, link: Link, routes: int | None) -> list[Route]:
    """The detours that share no SRLG with the span or, failing those, any."""
    count = min(routes or MOST_ROUTES + 1, MOST_ROUTES + 1)
    found = router.k_shortest(link.a, link.b, count, router.conflicts((link.id,)))
    found = found or router.k_shortest(link.a, link.b, count, [link.id])
    if len(found) > MOST_ROUTES:
        raise InputError(
            f"span {link.id} has more than {MOST_ROUTES:,} detours, too many to plan with; "
            "make fewer routes eligible, such as 10"
        )
    return [route for route in found if fits_a_path(router.network, Lightpath(route, ()))]
