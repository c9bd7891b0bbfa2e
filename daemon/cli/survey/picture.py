"""A picture of a network, with its weak points and its assumed lengths marked."""

from functools import partial

from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from gmplsd.daemon.cli.survey.facts import Survey
from gmplsd.metrics.report.images import render
from gmplsd.topology.drawing import draw_network
from gmplsd.topology.names import counted

_WEAK_COLOUR = "#d1492e"
_ASSUMED_COLOUR = "#e0a020"


def picture_of(survey: Survey, kind: str) -> bytes:
    """An svg, png or pdf."""
    return render(partial(_draw, survey), (11, 9), kind, dpi=150, cropped=True)


def _draw(survey: Survey, figure: Figure) -> None:
    network, weak = survey.network, survey.weak
    colours = dict.fromkeys(survey.reading.assumed, _ASSUMED_COLOUR)
    colours |= dict.fromkeys(weak.bridges, _WEAK_COLOUR)
    axes = figure.add_subplot()
    draw_network(axes, network, colours, dict.fromkeys(weak.cut_nodes, _WEAK_COLOUR))
    sizes = counted(len(network.nodes), "node"), counted(len(network.links), "link")
    axes.set_title(f"{survey.title}: {', '.join(sizes)}")
    handles = []
    if weak.bridges:
        handles.append(Line2D([], [], color=_WEAK_COLOUR, label="bridge"))
    if weak.cut_nodes:
        handles.append(Line2D([], [], color=_WEAK_COLOUR, marker="o", ls="", label="cut node"))
    if _ASSUMED_COLOUR in colours.values():
        handles.append(Line2D([], [], color=_ASSUMED_COLOUR, label="assumed length"))
    if handles:
        axes.legend(handles=handles, loc="upper center", bbox_to_anchor=(0.5, 0), ncols=3)
