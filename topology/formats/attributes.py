"""The attributes of a node, a link or a whole graph, as a file gives them."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from gmplsd.topology.errors import InputError
from gmplsd.topology.formats.draft import Attributes, Draft, Site
from gmplsd.topology.formats.headings import meaning, node_role, words_of
from gmplsd.topology.geography import Point
from gmplsd.topology.names import sample, tidy
from gmplsd.topology.units import parse_number

Pairs = Iterable[tuple[str, object]]

_BLANKS = {"", "-", "–", "—", "n/a", "#n/a", "nan", "none", "null", "_networkx_list_start"}


@contextmanager
def at(place: str | None) -> Iterator[None]:
    """Say where an error arose, unless it says so itself."""
    try:
        yield
    except InputError as error:
        raise InputError(error.cause, error.file, error.place or place) from None


def is_blank(value: object) -> bool:
    """Whether a value says only that there is none."""
    return not isinstance(value, dict | list) and str(value).strip().casefold() in _BLANKS


def gather(pairs: Pairs) -> Attributes:
    """The values that are not blank. `{cable: {length: 5}}` gets the heading `cable length`."""
    found: Attributes = {}
    for heading, value in pairs:
        for each in value if isinstance(value, list | tuple | set) else [value]:
            if isinstance(each, dict):
                inner = gather((f"{heading} {key}", held) for key, held in each.items())
                for key, values in inner.items():
                    found.setdefault(key, []).extend(values)
            elif not is_blank(each):
                found.setdefault(heading, []).append(each)
    return found


def read_site(key: str, pairs: Pairs, place: str | None) -> Site:
    """The node that some attributes describe."""
    pairs = list(pairs)
    site = Site(key, place=place, attributes=gather(pairs))
    names = {node_role(heading): value for heading, value in reversed(pairs)}
    if (label := names.get("label", names.get("name"))) is not None:
        site.label = tidy(str(label))
    site.converter = str(names.get("converter")).strip().casefold() in ("true", "yes", "1")
    with at(place):
        site.point = read_point(site.attributes, "lon", "lat")
        if site.point is None:
            site.point = read_point(site.attributes, "x", "y") or read_point(site.attributes, "pos")
            site.bare_axes = site.point is not None
    return site


def read_point(attributes: Attributes, *roles: str) -> Point | None:
    """The point that two roles give a number each of, or one role both."""
    by_role = {node_role(heading): values for heading, values in reversed(attributes.items())}
    found = [value for role in roles for value in by_role.get(role, [])[: 2 // len(roles)]]
    if len(found) < 2:
        return None
    # No longitude reaches a thousand, so a comma in one is decimal.
    x, y = (parse_number(value, decimal_comma="lon" in roles) for value in found)
    return x, y


def read_graph_attributes(pairs: Pairs, draft: Draft) -> None:
    """Keep what a graph says of units, and warn of risks and rates that it holds apart."""
    unread = []
    for heading, value in pairs:
        found = meaning(heading)
        if "unit" in words_of(heading[:100]):
            for each in value.values() if isinstance(value, dict) else [value]:
                draft.remarks += f" unit {each}"
        elif found and found.role in ("srlgs", "duct", "mttf", "mttr", "fit") and value:
            unread.append(tidy(heading))
    if unread:
        draft.warnings.append(
            f"not read, since only a link's or a node's own are: {sample([*dict.fromkeys(unread)])}"
        )
