"""What GNPy's sheets `Nodes` and `Links` mean beyond a plain workbook's."""

from collections import Counter

from gmplsd.topology.formats.draft import Draft, Site
from gmplsd.topology.names import counted, sample

OTHER_SHEETS = ("Eqpt", "Roadms", "Service")

_SPAN_KM = 80.0
_IN_LINE = ("ILA", "FUSED")


def is_its_layout(draft: Draft, node_header: list[str]) -> bool:
    """Whether the sheet of nodes has GNPy's headings, or its types of site."""
    has_headings = {"city", "type"} <= set(map(str.casefold, node_header))
    of_links = set(map(str.casefold, draft.headings)) >= {"node a", "node z"}
    return (has_headings and of_links) or any(_type(site) in _IN_LINE for site in draft.sites)


def apply(draft: Draft) -> None:
    """Mark the amplifier sites. As in GNPy, a site of two spans is one unless it is a ROADM."""
    draft.format, draft.span_km, draft.one_way = "GNPy workbook", _SPAN_KM, False
    degrees = Counter(end for fibre in draft.fibres for end in (fibre.a, fibre.b))
    untyped, misfits = [], []
    for site in draft.sites:
        kind = _type(site)
        site.in_line = kind != "ROADM" and degrees[site.key] == 2
        if site.in_line and kind not in _IN_LINE:
            untyped.append(site.key)
        elif kind in _IN_LINE and not site.in_line:
            misfits.append(site.key)
    for sites, fate in (
        (untyped, "with two spans and no type of GNPy's, taken as amplifier sites"),
        (misfits, "of the type ILA or FUSED without two spans, taken as nodes"),
    ):
        if sites:
            draft.warnings.append(f"{counted(len(sites), 'site')} {fate}: {sample(sites)}")


def _type(site: Site) -> str:
    types = (values[0] for key, values in site.attributes.items() if key.casefold() == "type")
    return str(next(types, "")).upper()
