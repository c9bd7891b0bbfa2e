"""Figures as image files, in one style. Every plot that gmplsd draws is written here."""

import io
import re
import textwrap
import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import cycle, takewhile
from typing import Any, Literal

import matplotlib
from matplotlib.axes import Axes
from matplotlib.colors import to_hex, to_rgb
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator, MaxNLocator

from gmplsd.metrics.report import formatting
from gmplsd.metrics.report.formatting import number, printable
from gmplsd.topology.fonts import add_fallback_fonts, letters_missing
from gmplsd.topology.services import DEFAULT_CLASS

# Okabe and Ito's colours, which stay apart for colour-blind readers
COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00")
SERIES_COLOURS = ("#222222", "#d55e00", "#009e73", "#cc79a7", "#0072b2", "#56b4e9")
"""For series within a class's panel, where no colour should suggest another class."""
ALARM = "#d7191c"
MARKERS = "osD^v<>"
DASHES = ("-", "--", ":", "-.")

# They differ in lightness too, to stay apart in grey print.
_NAMED_COLOURS = {
    "gold": "#d4a017", "silver": "#7d858c", "bronze": "#7f3f12", "platinum": "#2f3e4e",
    "copper": "#d55e00", "diamond": "#56b4e9", "iron": "#222222", "red": "#c1272d",
    "orange": "#f07f13", "yellow": "#c9bd00", "green": "#009e73", "blue": "#0072b2",
    "purple": "#7b3294", "black": "#000000",
}  # fmt: skip
_WIDE = 30  # Values that span more than this factor get a logarithmic scale.

_LONG_SECONDS = 2.0  # Past this, times are drawn in seconds.
_STYLE = {
    "pdf.fonttype": 42,  # TrueType: publishers refuse Type 3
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
    "pdf": {"CreationDate": None, "Creator": None, "Producer": None},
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
    return render_each(draw, inches, [kind], dpi=dpi, cropped=cropped, for_page=for_page)[kind]


def render_each(
    draw: Callable[[Figure], None],
    inches: tuple[float, float],
    kinds: Sequence[str],
    *,
    dpi: int = 130,
    cropped: bool = False,
    for_page: bool = False,
) -> dict[str, bytes]:
    """As `render`, in several formats. The figure is drawn and laid out once."""
    style: Any = _STYLE | {"svg.fonttype": "none" if for_page else "path"}
    options: dict[str, Any] = {"dpi": dpi, "bbox_inches": "tight" if cropped else None}
    images = {}
    with matplotlib.rc_context(style), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        draw(figure := Figure(inches, dpi, layout=None if cropped else "constrained"))
        if not figure.axes:
            return dict.fromkeys(kinds, b"")
        figure.draw_without_rendering()  # Only this gives the ticks their text.
        if not for_page and letters_missing(figure):
            add_fallback_fonts(figure)
            figure.draw_without_rendering()
        figure.set_layout_engine(None)
        for kind in kinds:
            figure.savefig(image := io.BytesIO(), format=kind, metadata=_METADATA[kind], **options)
            images[kind] = image.getvalue()
    return images


def key(**style: Any) -> Line2D:
    """An entry of a legend: black, and with no line, unless `style` says otherwise."""
    style = {"color": "black", "linestyle": ""} | style
    return Line2D([], [], **style)


def error_bars(points: Iterable[tuple[float | None, float, float | None]]) -> list[list[float]]:
    """How far each `(low, value, high)` reaches below and above its value."""
    arms = [[0 if end is None else abs(end - y) for end in (low, high)] for low, y, high in points]
    return [[below for below, _ in arms], [above for _, above in arms]]


def plain_ticks(axes: Axes, most: int = 8) -> None:
    """Label logarithmic axes as the tables write numbers, since mathematical text is off."""
    for axis in (axes.xaxis, axes.yaxis):
        if axis.get_scale() == "log":
            low, high = sorted(axis.get_view_interval())
            steps = _tick_steps(high / low, most)
            axis.set_major_locator(
                LogLocator(subs=steps, numticks=most) if steps else MaxNLocator(4)
            )
            axis.set_major_formatter(partial(_tick, small=low < 1e-3))
            axis.set_minor_formatter("")


def _tick_steps(span: float, most: int) -> tuple[float, ...]:
    """The multiples of each power of ten that get a tick; none where even steps would serve."""
    if span < 2.5:
        return ()
    if span < 5:
        return 1, 1.5, 2, 3, 5, 7
    return (1,) if span > 10 ** (most / 4) else (1, 2, 5)


def _tick(value: float, _: int, small: bool) -> str:
    """Among `small` values, 0.01 has an exponent too."""
    text = f"{value:.2e}".replace("e-0", "e-") if small and 0 < value < 1 else number(value)
    return re.sub(r"\.?0+e", "e", text)


def short(name: str) -> str:
    """A user's name, fit for a label."""
    name = printable(name)
    return name if len(name) <= 24 else f"{name[:23]}…"


def labels(names: Sequence[str], width: int = 24, lines: int = 1) -> list[str]:
    """Users' names, fit for labels of so many `lines`, and never two alike.

    Names that are too long lose the start and the end that they share, before anything else.
    """
    texts, room = [*map(printable, names)], width * lines
    if len(long := [text for text in texts if len(text) > room]) > 1:
        start = _shared_start(long)
        end = _shared_start([text[len(start) :][::-1] for text in long])[::-1]
        texts = [_without(text, start, end, room) for text in texts]
    texts = [t if len(t) <= room else f"{t[: room // 2]}…{t[1 - room // 2 :]}" for t in texts]
    if max(Counter(texts).values(), default=0) > 1:
        texts = [f"{text} ({place})" for place, text in enumerate(texts, 1)]
    if lines == 1:
        return texts
    return [textwrap.fill(text, width, break_long_words=False) for text in texts]


def _shared_start(texts: list[str]) -> str:
    """The whole words with which all of them start, but for the last, which gives a context."""
    same = takewhile(lambda letters: len(set(letters)) == 1, zip(*texts, strict=False))
    return re.sub(
        r"[^\W_]{0,12}[\W_]{0,2}[^\W_]{0,12}$", "", "".join(letters[0] for letters in same)
    )


def _without(text: str, start: str, end: str, room: int) -> str:
    if len(text) > room and len(start) > 3:
        text = f"…{text.removeprefix(start)}"
    return f"{text.removesuffix(end)}…" if len(text) > room and len(end) > 3 else text


def class_colours(names: Iterable[str]) -> dict[str, str]:
    """A colour of its own for each class. A name such as `gold` or `Silver 2` gives its colour."""
    named = {
        name: next(filter(None, map(_NAMED_COLOURS.get, re.findall("[a-z]+", name.lower()))), None)
        for name in names
    }
    # Orange and vermilion would pass for gold and bronze.
    taken = {*named.values(), *((COLOURS[1], COLOURS[5]) if any(named.values()) else ())}
    others = cycle([colour for colour in COLOURS if colour not in taken])
    uses: Counter[str] = Counter()
    colours = {}
    for name, own in named.items():
        colour = own or next(others)
        kept = 0.4 + 0.6 * 0.45 ** uses[colour]  # Each further use is paler.
        red, green, blue = (1 - kept * (1 - part) for part in to_rgb(colour))
        colours[name] = to_hex((red, green, blue))
        uses[colour] += 1
    return colours


def class_title(name: str, label: str, classes: int) -> str:
    """What a plot calls one of so many `classes`. That of connections with none has no name."""
    if name != DEFAULT_CLASS:
        return label
    return "all connections" if classes == 1 else "no class"


def title(words: str, unit: str = "") -> str:
    """An axis's title, such as `Recovery time (ms)`."""
    text = printable(words[:1].upper() + words[1:]) + (f" ({unit})" if unit else "")
    return textwrap.fill(text, 40, break_long_words=False, break_on_hyphens=False)


def is_wide(values: Sequence[float]) -> bool:
    """Whether they need a logarithmic scale."""
    return bool(values) and 0 < _WIDE * min(values) < max(values)


def time_unit(longest_seconds: float) -> tuple[str, int]:
    """The unit in which to draw times, and how many of it make a second."""
    return ("s", 1) if longest_seconds > _LONG_SECONDS else ("ms", 1000)


def promise_scale(axes: Axes, side: Literal["top", "right"], availability: bool = True) -> None:
    """Repeat the ticks of an unavailability on this side, as promises are written."""
    across = side == "top"
    ours = axes.xaxis if across else axes.yaxis
    low, high = sorted(ours.get_view_interval())
    ticks = [tick for tick in ours.get_majorticklocs() if low <= tick <= min(high, 1)]
    ours.set_ticks(ticks)
    texts = [
        f"{formatting.availability(tick)}\n" * availability + formatting.down_time(tick)
        for tick in ticks
    ]
    second = axes.secondary_xaxis("top") if across else axes.secondary_yaxis("right")
    second.set_ticks(ticks, texts, fontsize="small" if availability else None)
    theirs = second.xaxis if across else second.yaxis
    theirs.set_minor_formatter("")
    theirs.set_label_text(
        "Availability, and down time a year" if availability else "Down time a year"
    )


def wrapped(text: str, figure: Figure, letters_per_inch: int = 12) -> str:
    """Text in lines that fit a figure."""
    return textwrap.fill(text, int(letters_per_inch * figure.get_figwidth()))


def caption(figure: Figure, sentences: Iterable[str]) -> None:
    """Write these under a figure."""
    if text := " ".join(sentences):
        figure.supxlabel(wrapped(text, figure, 15), fontsize="small", color="#444444")
