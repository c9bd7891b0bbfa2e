"""Figures as image files, in one style. Every plot that gmplsd draws is written here."""

import io
import re
import warnings
from collections.abc import Callable, Iterable
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator

from gmplsd.metrics.report.formatting import number, printable
from gmplsd.topology.fonts import add_fallback_fonts, letters_missing

# Okabe and Ito's colours, which stay apart for colour-blind readers
COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00")
MARKERS = "osD^v<>"
DASHES = ("-", "--", ":", "-.")

_STYLE = {
    "svg.hashsalt": "gmplsd",
    "text.parse_math": False,  # a name may hold dollar signs
    "font.size": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
}
# With no date and no version in it, the same plot is the same file.
_METADATA = {
    "png": {"Software": None},
    "svg": {"Date": None, "Creator": None},
    "pdf": {"CreationDate": None},
}


def render(
    draw: Callable[[Figure], None],
    inches: tuple[float, float],
    kind: str = "png",
    *,
    dpi: int = 130,
    cropped: bool = False,
    for_page: bool = False,
) -> bytes:
    """What `draw` puts on a figure, as a png, svg or pdf. It is empty if `draw` adds no axes.

    A `cropped` image shrinks to its drawing. In an svg `for_page`, the browser sets the text.
    """
    style: Any = _STYLE | {"svg.fonttype": "none" if for_page else "path"}
    options: dict[str, Any] = {"format": kind, "dpi": dpi, "metadata": _METADATA[kind]}
    if cropped:
        options["bbox_inches"] = "tight"
    with matplotlib.rc_context(style), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        draw(figure := Figure(inches, layout=None if cropped else "constrained"))
        if not figure.axes:
            return b""
        figure.savefig(image := io.BytesIO(), **options)  # only this gives the ticks their text
        if not for_page and letters_missing(figure):
            add_fallback_fonts(figure)
            figure.savefig(image := io.BytesIO(), **options)
    return image.getvalue()


def error_bars(points: Iterable[tuple[float | None, float, float | None]]) -> list[list[float]]:
    """How far each `(low, value, high)` reaches below and above its value."""
    arms = [[0 if end is None else abs(end - y) for end in (low, high)] for low, y, high in points]
    return [[below for below, _ in arms], [above for _, above in arms]]


def plain_ticks(axes: Axes) -> None:
    """Label logarithmic axes as the tables write numbers, since mathematical text is off."""
    for axis in (axes.xaxis, axes.yaxis):
        if axis.get_scale() == "log":
            low, high = axis.get_view_interval()
            steps = (1,) if high > 100 * low else (1, 2, 5)
            narrow = high < 5 * low
            axis.set_major_locator(MaxNLocator(4) if narrow else LogLocator(subs=steps, numticks=8))
            axis.set_major_formatter(lambda value, _: re.sub(r"\.?0+e", "e", number(value)))
            axis.set_minor_formatter("")


def short(name: str) -> str:
    """A user's name, fit for a label."""
    name = printable(name)
    return name if len(name) <= 24 else f"{name[:23]}…"
