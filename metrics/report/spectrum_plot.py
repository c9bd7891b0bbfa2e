"""The drawing of a network's spectrum: a row for each link, and a column for each slot."""

from collections import defaultdict
from collections.abc import Sequence

from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from gmplsd.metrics.report.images import COLOURS, labels
from gmplsd.topology.network import Network
from gmplsd.topology.provisioning.allocations import Allocation
from gmplsd.topology.spectrum import EMPTY, Wavelengths, runs, wavelengths_of, width_of

_MOST_LABELLED = 100  # links
_MOST_SHAPES = 4_000  # Past this, blocks are too small to outline, and too many for an SVG.
_STYLES = {
    "working": COLOURS[0],
    "reserved": COLOURS[1],
    "shared, by one backup": "#9bd9c5",
    "shared, by several": "#007a59",
}

_Corners = list[tuple[float, float]]


def inches(network: Network) -> tuple[float, float]:
    """The size that leaves room for each link's name."""
    return 9.0, 1.3 + 0.17 * min(len(network.links), _MOST_LABELLED)


def caption(blocks: Sequence[Allocation]) -> str:
    """What the drawing shows."""
    roles = {each.role for each in blocks}
    sentences = {
        "The spectrum that is taken on each link.": True,
        "A reserved block is the backup of one connection or group.": "reserved" in roles,
        "A shared block goes to whichever backup needs it.": "shared" in roles,
        "A one-way lightpath takes half a row.": any(each.sender for each in blocks),
    }
    return " ".join(sentence for sentence, applies in sentences.items() if applies)


def draw(network: Network, blocks: Sequence[Allocation], canvas: Figure) -> None:
    """Each block in the colour of its role. It leaves the figure empty if there is none."""
    if not blocks:
        return
    axes, shapes = canvas.subplots(), _shapes(network, blocks)
    many = sum(map(len, shapes.values())) > _MOST_SHAPES
    for style, corners in shapes.items():
        collection = PolyCollection(corners, facecolors=_STYLES[style], rasterized=many)
        collection.set(edgecolor="white", linewidth=0 if many else 0.4)
        axes.add_collection(collection)
    unit = "Slot (12.5 GHz each)" if network.flexible else "Wavelength number"
    axes.set(xlabel=unit, ylabel="Link", facecolor="#f1f2f4")
    axes.set(xlim=(-0.5, network.wavelengths - 0.5), ylim=(len(network.links) - 0.5, -0.5))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    names = list(network.links) if len(network.links) <= _MOST_LABELLED else []
    axes.set_yticks(range(len(names)), labels(names), fontsize=7)
    key = [Patch(color=colour, label=style) for style, colour in _STYLES.items() if style in shapes]
    canvas.legend(handles=key, loc="outside upper center", ncols=len(key))


def _shapes(network: Network, blocks: Sequence[Allocation]) -> dict[str, list[_Corners]]:
    """By style, the rectangles. Shared blocks overlap, so they are drawn by how many do."""
    rows = {link: row for row, link in enumerate(network.links)}
    shapes: defaultdict[str, list[_Corners]] = defaultdict(list)

    def add(style: str, link: str, first: int, width: int, sender: str | None = None) -> None:
        left, right, ends = first - 0.5, first + width - 0.5, network.links[link]
        top = rows[link] - 0.42 * (sender != ends.b)
        bottom = rows[link] + 0.42 * (sender != ends.a)
        shapes[style].append([(left, top), (right, top), (right, bottom), (left, bottom)])

    once: dict[str, Wavelengths] = dict.fromkeys(rows, EMPTY)
    twice = dict(once)
    for block, role, owner, sender in blocks:
        link, taken = block[0], wavelengths_of(block)
        if role == "shared":
            twice[link] |= once[link] & taken if owner else taken  # A spare pool is anyone's.
            once[link] |= taken
        else:
            add(role, link, block[1], width_of(block), sender)
    for link in rows:
        for run in runs(once[link] & ~twice[link]):
            add("shared, by one backup", link, *run)
        for run in runs(twice[link]):
            add("shared, by several", link, *run)
    return shapes
