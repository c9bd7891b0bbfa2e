"""A network's facts as lines and a table."""

from collections.abc import Iterator
from textwrap import wrap

from gmplsd.daemon.cli.survey.facts import Survey
from gmplsd.metrics.report.blocks import Block, Table, Text, Tone
from gmplsd.topology.names import counted, sample

_MOST_NAMED = 8
_INDENT = 15


def survey_blocks(survey: Survey, links: bool, width: int) -> Iterator[Block]:
    """The sizes, weak points, notes and warnings; with `links`, every link too."""
    yield Text(f"{survey.title} ({survey.reading.format})", "strong")
    rows = [*_figures(survey), *_weak_points(survey)]
    rows += [("note", note) for note in survey.reading.notes]
    rows += [("warning", warning) for warning in survey.network.warnings]
    for heading, text in rows:
        tone: Tone = "doubtful" if heading == "warning" else "plain"
        first, rest = heading.ljust(_INDENT), " " * _INDENT
        lines = wrap(
            text, width, initial_indent=first, subsequent_indent=rest, break_on_hyphens=False
        )
        yield from (Text(line, tone, wrap=False) for line in lines)
    if links:
        yield from ("", Table(("link", "from", "to", ">km", "SRLGs", "remarks"), _links(survey)))


def _links(survey: Survey) -> Iterator[tuple[str, ...]]:
    marks = (("bridge", set(survey.weak.bridges)), ("assumed km", set(survey.reading.assumed)))
    for link in survey.network.links.values():
        remarks = ", ".join(mark for mark, marked in marks if link.id in marked)
        yield link.id, link.a, link.b, f"{link.km:,.1f}", ", ".join(link.srlgs), remarks


def _figures(survey: Survey) -> list[tuple[str, str]]:
    facts = survey.document()
    degree = "degree {min:g} to {max:g}, mean {mean:g}".format_map(facts["degree"])
    lengths = "{min:,.1f} to {max:,.1f} km a link".format_map(facts["link_km"])
    parallel = f", {facts['parallel_links']:,} parallel" if facts["parallel_links"] else ""
    unit = "slots" if "flexible" in facts else "wavelengths"
    return [
        ("nodes", f"{facts['nodes']:,} ({degree})"),
        ("links", f"{facts['links']:,}{parallel} ({facts['wavelengths']} {unit} each)"),
        ("fibre", f"{facts['km']:,.1f} km ({lengths})"),
        ("SRLGs", f"{facts['srlgs']:,}"),
        ("demands", f"{facts['demands']:,}"),
    ]


def _weak_points(survey: Survey) -> list[tuple[str, str]]:
    weak = survey.weak
    rows = [("bridges", _listed(weak.bridges)), ("cut nodes", _listed(weak.cut_nodes))]
    if survey.network.srlgs:
        rows.append(("cut SRLGs", _listed(weak.cut_srlgs)))
    pairs = sum(len(links) * (len(links) - 1) // 2 for links in weak.double_cuts)
    examples = [" + ".join(links[:2]) for links in weak.double_cuts[:2]]
    such = f"{counted(pairs, 'pair')} of links, such as {'; '.join(examples)}"
    rows.append(("double cuts", such if pairs else "none"))
    if len(weak.components) > 1:
        sizes = sample([str(len(part)) for part in weak.components], _MOST_NAMED)
        rows.insert(0, ("not connected", f"{len(weak.components)} parts; nodes: {sizes}"))
    return rows


def _listed(names: list[str]) -> str:
    return f"{len(names):,}: {sample(names, _MOST_NAMED)}" if names else "none"
