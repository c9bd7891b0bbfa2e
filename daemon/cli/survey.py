"""One network examined: its figures and weak points as a table, data, a scenario or a picture."""

from contextlib import suppress
from dataclasses import asdict
from textwrap import fill
from typing import Any

from rich.table import Column, Table

from gmplsd.daemon.cli.output import console, printing
from gmplsd.topology.documents import format_yaml
from gmplsd.topology.errors import InputError
from gmplsd.topology.formats import Options, OwnFormatError, Reading, read_topology
from gmplsd.topology.names import counted, sample
from gmplsd.topology.network import Network
from gmplsd.topology.progress import phase
from gmplsd.topology.weak_points import find_weak_points

_WEAK_COLOUR = "#d1492e"
_ASSUMED_COLOUR = "#e0a020"
_MOST_NAMED = 8
_INDENT = 15
_OWN_FORMAT = "scenario"


class Survey:
    """What `gmplsd topology` knows of a file, a name or a scenario."""

    def __init__(self, source: str, options: Options) -> None:
        self._source = source
        self.reading = _read(source, options)
        self.network = self.reading.network
        with phase("Finding weak points"):
            self.weak = find_weak_points(self.network)

    def document(self) -> dict[str, Any]:
        """Everything, as JSON data."""
        network = self.network
        kms = [link.km for link in network.links.values()]
        degrees = [len(links) for links in network.links_at.values()]
        return {
            "version": 1,
            "name": network.name,
            "format": self.reading.format,
            "nodes": len(network.nodes),
            "links": len(network.links),
            "km": round(sum(kms), 1),
            "warnings": list(network.warnings),
            "notes": list(self.reading.notes),
            "srlgs": len(network.srlgs),
            "demands": len(network.demands),
            "wavelengths": network.wavelengths,
            "parallel_links": _parallel_links(network),
            "link_km": _spread(kms),
            "degree": _spread(degrees),
            "assumed_lengths": None if self.reading.format == _OWN_FORMAT else self.reading.assumed,
            **asdict(self.weak),
            "node_list": [
                {"id": node.id, "lon": node.lon, "lat": node.lat} for node in network.nodes.values()
            ],
            "link_list": [
                {"id": link.id, "a": link.a, "b": link.b, "km": link.km, "srlgs": link.srlgs}
                for link in network.links.values()
            ],
        }

    def show(self, links: bool) -> None:
        """Print for people; with `links`, every link too."""
        out = console()
        out.print(f"{self.network.name or self._source} ({self.reading.format})", style="bold")
        rows = [*self._figures(), *self._weak_points()]
        rows += [("note", note) for note in self.reading.notes]
        rows += [("warning", warning) for warning in self.network.warnings]
        for heading, text in rows:
            first, rest = heading.ljust(_INDENT), " " * _INDENT
            lines = fill(
                text,
                out.width,
                initial_indent=first,
                subsequent_indent=rest,
                break_on_hyphens=False,
            )
            out.print(lines, style="yellow" if heading == "warning" else None, soft_wrap=True)
        if links:
            with printing() as out:
                out.print("", self._link_table())

    def _link_table(self) -> Table:
        headings = ("link", "from", "to", Column("km", justify="right"), "SRLGs", "remarks")
        table = Table(*headings, box=None, pad_edge=False)
        marks = (("bridge", set(self.weak.bridges)), ("assumed km", set(self.reading.assumed)))
        for link in self.network.links.values():
            remarks = ", ".join(mark for mark, marked in marks if link.id in marked)
            srlgs = ", ".join(link.srlgs)
            table.add_row(link.id, link.a, link.b, f"{link.km:,.1f}", srlgs, remarks)
        return table

    def _figures(self) -> list[tuple[str, str]]:
        facts = self.document()
        degree = "degree {min:g} to {max:g}, mean {mean:g}".format_map(facts["degree"])
        lengths = "{min:,.1f} to {max:,.1f} km a link".format_map(facts["link_km"])
        parallel = f", {facts['parallel_links']:,} parallel" if facts["parallel_links"] else ""
        return [
            ("nodes", f"{facts['nodes']:,} ({degree})"),
            ("links", f"{facts['links']:,}{parallel} ({facts['wavelengths']} wavelengths each)"),
            ("fibre", f"{facts['km']:,.1f} km ({lengths})"),
            ("SRLGs", f"{facts['srlgs']:,}"),
            ("demands", f"{facts['demands']:,}"),
        ]

    def _weak_points(self) -> list[tuple[str, str]]:
        weak = self.weak
        rows = [("bridges", _listed(weak.bridges)), ("cut nodes", _listed(weak.cut_nodes))]
        if self.network.srlgs:
            rows.append(("cut SRLGs", _listed(weak.cut_srlgs)))
        pairs = sum(len(links) * (len(links) - 1) // 2 for links in weak.double_cuts)
        examples = [" + ".join(links[:2]) for links in weak.double_cuts[:2]]
        such = f"{counted(pairs, 'pair')} of links, such as {'; '.join(examples)}"
        rows.append(("double cuts", such if pairs else "none"))
        if len(weak.components) > 1:
            sizes = sample([str(len(part)) for part in weak.components], _MOST_NAMED)
            rows.insert(0, ("not connected", f"{len(weak.components)} parts; nodes: {sizes}"))
        return rows

    @phase("Formatting")
    def as_yaml(self) -> str:
        """The network as a scenario."""
        from gmplsd.daemon.scenario import Scenario, dump_scenario

        document = dump_scenario(Scenario(self.network))
        kept = {
            key: document[key] for key in ("version", "topology", "failures") if document.get(key)
        }
        return format_yaml(kept)

    @phase("Drawing")
    def picture(self, kind: str) -> bytes:
        """An svg, png or pdf, with the weak points and the assumed lengths marked."""
        from matplotlib.figure import Figure
        from matplotlib.lines import Line2D

        from gmplsd.topology.drawing import draw_network
        from gmplsd.topology.fonts import render

        colours = dict.fromkeys(self.reading.assumed, _ASSUMED_COLOUR)
        colours |= dict.fromkeys(self.weak.bridges, _WEAK_COLOUR)
        figure = Figure(figsize=(11, 9))
        axes = figure.add_subplot()
        draw_network(axes, self.network, colours, dict.fromkeys(self.weak.cut_nodes, _WEAK_COLOUR))
        sizes = counted(len(self.network.nodes), "node"), counted(len(self.network.links), "link")
        title = f"{self.network.name or self._source}: {', '.join(sizes)}"
        axes.set_title(title, parse_math=False)
        keys = (
            (self.weak.bridges, Line2D([], [], color=_WEAK_COLOUR, label="bridge")),
            (
                self.weak.cut_nodes,
                Line2D([], [], color=_WEAK_COLOUR, marker="o", ls="", label="cut node"),
            ),
            (
                _ASSUMED_COLOUR in colours.values(),
                Line2D([], [], color=_ASSUMED_COLOUR, label="assumed length"),
            ),
        )
        if handles := [handle for shown, handle in keys if shown]:
            axes.legend(
                handles=handles, loc="upper center", bbox_to_anchor=(0.5, 0), ncols=3, frameon=False
            )
        return render(figure, format=kind, dpi=150, bbox_inches="tight")


@phase("Reading")
def _read(source: str, options: Options) -> Reading:
    if source != "demo":
        with suppress(OwnFormatError):
            return read_topology(source, **options)
    if any(value is not None for value in options.values()):
        raise InputError(
            "a scenario says how to read its source in `topology`, not by flags", source
        )
    from gmplsd.daemon.scenario import load_source

    return Reading(load_source(source).network, _OWN_FORMAT)


def _parallel_links(network: Network) -> int:
    pairs = {frozenset((link.a, link.b)) for link in network.links.values()}
    return len(network.links) - len(pairs)


def _spread(values: list[float] | list[int]) -> dict[str, float]:
    mean = round(sum(values) / len(values), 2) if values else 0
    return {"min": min(values, default=0), "mean": mean, "max": max(values, default=0)}


def _listed(names: list[str]) -> str:
    return f"{len(names):,}: {sample(names, _MOST_NAMED)}" if names else "none"
