"""The wavelengths that a Path's labels allow (RFC 3473 §2.6, §3).

`size` is that of a fibre's grid. Where an LSP has `slots`, a wavelength is the first of them.
"""

from functools import lru_cache

from gmplsd.protocol.codec import Message
from gmplsd.protocol.codec import objects as rsvp
from gmplsd.protocol.interface.grid import position_of, wavelength_of
from gmplsd.protocol.signalling.refusal import RefusedError
from gmplsd.topology.spectrum import EMPTY, Wavelengths, grid, set_of

_INCLUDE_LIST, _EXCLUDE_LIST, _INCLUDE_RANGE, _EXCLUDE_RANGE = range(4)


def wavelength_on_grid(label: int, size: int, slots: int | None) -> int:
    """The wavelength of a label that must lie within a fibre."""
    wavelength = wavelength_of(label, slots)
    if wavelength is None or wavelength + (slots or 1) > size:
        raise RefusedError(rsvp.UNACCEPTABLE_LABEL)
    return wavelength


def offered(path: Message, size: int, slots: int | None = None) -> Wavelengths:
    """Those that its LABEL_SETs leave. With none that includes, all are included."""
    included: Wavelengths | None = None
    excluded = EMPTY
    for label_set in path.all(rsvp.LabelSet):
        named = _named(label_set.action, label_set.labels, size, slots)
        if label_set.action in (_INCLUDE_LIST, _INCLUDE_RANGE):
            included = named | (included or EMPTY)
        else:
            excluded |= named
    within = grid(size + 1 - (slots or 1))
    return (within if included is None else within & included) & ~excluded


def as_written(path: Message, wavelength: int, slots: int | None) -> int | None:
    """A wavelength's label with the spacing and identifier that a Path gives it, if it does."""
    labels = [label for each in path.all(rsvp.LabelSet) for label in each.labels]
    labels += [each.label for each in path.all(rsvp.UpstreamLabel)]
    return next((label for label in labels if wavelength_of(label, slots) == wavelength), None)


@lru_cache(maxsize=1024)
def _named(action: int, labels: tuple[int, ...], size: int, slots: int | None) -> Wavelengths:
    if action in (_INCLUDE_LIST, _EXCLUDE_LIST):
        listed = (wavelength_of(label, slots) for label in labels)
        return set_of(each for each in listed if each is not None and each < size)
    if action not in (_INCLUDE_RANGE, _EXCLUDE_RANGE) or len(labels) != 2:
        raise RefusedError(rsvp.EMPTY_LABEL_SET)
    # A label of 0 sets no bound (RFC 3471 §3.5.1).
    first, last = (
        position_of(labels[0], slots) if labels[0] else 0,
        position_of(labels[1], slots) if labels[1] else size,
    )
    if first is None or last is None:
        return EMPTY
    return set_of(each for each in range(size) if first <= each <= last)
