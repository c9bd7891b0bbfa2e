"""The network's grid: the label of each wavelength or slot, and the way back."""

from functools import lru_cache

from gmplsd.protocol.codec.labels import dwdm_label, dwdm_position, flexible_label, frequency_slot

_FIRST_CHANNEL = -35  # 191.35 THz, at the low end of the C band
LOW_EDGE = -284
"""Where slot 0 begins, as that channel does: at 191.325 THz, in steps of 6.25 GHz from 193.1."""


def label_of(wavelength: int, slots: int | None = None) -> int:
    """The DWDM label of a wavelength, counted from 0; or the flexi-grid one of `slots` from it."""
    if slots is None:
        return dwdm_label(_FIRST_CHANNEL + wavelength)
    return flexible_label(LOW_EDGE + 2 * wavelength + slots, slots)


def position_of(label: int, slots: int | None = None) -> float | None:
    """Where a label lies, in wavelengths from our first; or where it starts, if `slots` wide."""
    if slots is None:
        position = dwdm_position(label)
        return None if position is None else position - _FIRST_CHANNEL
    n, m = frequency_slot(label) or (0, None)
    return (n - slots - LOW_EDGE) / 2 if m == slots else None


@lru_cache(maxsize=4096)
def wavelength_of(label: int, slots: int | None = None) -> int | None:
    """The wavelength of a label, or the first of its `slots`, if it is on our grid."""
    position = position_of(label, slots)
    return None if position is None or position < 0 or position % 1 else int(position)
