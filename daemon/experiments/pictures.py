"""Plots as PNG files, in the style of the report's own."""

from collections.abc import Callable

import matplotlib
from matplotlib.figure import Figure

from gmplsd.metrics.report.plots import STYLE
from gmplsd.topology.fonts import render

DASHES = ("-", "--", ":", "-.")


def picture(draw: Callable[[Figure], None], inches: tuple[float, float]) -> bytes:
    """What `draw` puts on a figure of this size."""
    with matplotlib.rc_context(STYLE):  # type: ignore[arg-type]
        draw(figure := Figure(inches, layout="constrained"))
        return render(figure, format="png", dpi=130, metadata={"Software": None})
