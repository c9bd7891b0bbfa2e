"""Fonts for names in scripts that matplotlib's own font lacks, such as Chinese and Japanese."""

import logging
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.artist import Artist


def add_fallback_fonts(artist: "Artist") -> None:
    """Give every text in a plot the installed fonts that have the letters which its own lacks.

    Letters that no font has bring one warning in a process.
    """
    from matplotlib.font_manager import fontManager, ttfFontProperty
    from matplotlib.ft2font import FT2Font
    from matplotlib.text import Text

    missing = letters_missing(artist)
    for path in _installed() if missing else ():
        if found := missing & _letters_in(path):
            fontManager.addfont(path)  # its list of fonts may be older than this one
            family = ttfFontProperty(FT2Font(path)).name
            for text in artist.findobj(Text):
                text.set_fontfamily([*text.get_fontfamily(), family])
            if not (missing := missing - found):
                break
    if missing:
        _warn()


def letters_missing(artist: "Artist") -> set[str]:
    """The letters of a plot's texts that their fonts lack."""
    from matplotlib.font_manager import findfont
    from matplotlib.text import Text

    missing: set[str] = set()
    for text in artist.findobj(Text):
        letters = {letter for letter in text.get_text() if not letter.isascii()}
        for family in text.get_fontfamily() if letters else ():
            font = text.get_fontproperties().copy()
            font.set_family(family)
            letters -= _letters_in(findfont(font))
        missing |= letters
    return missing


@cache
def _installed() -> list[str]:
    """The system's font files, plain sans-serif ones first."""
    from matplotlib.font_manager import findSystemFonts

    def unfitness(path: str) -> tuple[bool, bool, str]:
        name = Path(path).name.casefold()
        return "sans" not in name, "regular" not in name, path

    # A last-resort font has every letter, each as a box.
    fonts = (path for path in findSystemFonts() if "lastresort" not in path.casefold())
    return sorted(fonts, key=unfitness)


@cache
def _letters_in(path: str) -> frozenset[str]:
    from matplotlib.ft2font import FT2Font

    with suppress(OSError, RuntimeError, ValueError):  # a damaged font has no letters for us
        if (font := FT2Font(str(path))).scalable:
            return frozenset(map(chr, font.get_charmap()))
    return frozenset()


@cache
def _warn() -> None:
    logging.getLogger(__name__).warning(
        "warning: no installed font has every letter of the names, so the plot shows boxes; "
        "install one that has, such as Noto Sans CJK"
    )
