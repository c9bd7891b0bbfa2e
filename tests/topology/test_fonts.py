import logging

import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen

from gmplsd.metrics.report.images import render
from gmplsd.topology import fonts


@pytest.fixture
def font_with_one_letter(tmp_path):
    """A font that draws 京 as a triangle."""
    pen = TTGlyphPen(None)
    pen.moveTo((0, 0))
    pen.lineTo((500, 900))
    pen.lineTo((1000, 0))
    pen.closePath()
    builder = FontBuilder(1000)
    builder.setupGlyphOrder([".notdef", "capital"])
    builder.setupCharacterMap({ord("京"): "capital"})
    builder.setupGlyf({".notdef": TTGlyphPen(None).glyph(), "capital": pen.glyph()})
    builder.setupHorizontalMetrics({".notdef": (1000, 0), "capital": (1000, 0)})
    builder.setupHorizontalHeader(ascent=900, descent=-100)
    builder.setupNameTable({"familyName": "One Letter", "styleName": "Regular"})
    builder.setupOS2()
    builder.setupPost()
    builder.save(tmp_path / "one.ttf")
    return str(tmp_path / "one.ttf")


@pytest.fixture
def draw(monkeypatch):
    fonts._warn.cache_clear()

    def with_fonts(*installed):
        monkeypatch.setattr(fonts, "_installed", lambda: installed)
        return render(lambda figure: figure.add_subplot().bar(["京", "Köln"], [1, 2]), (2, 1))

    return with_fonts


@pytest.mark.filterwarnings("error")
def test_a_letter_is_drawn_where_a_font_has_it_and_else_warned_of_once(
    draw, font_with_one_letter, caplog
):
    caplog.set_level(logging.WARNING)
    drawn = draw(__file__, font_with_one_letter)  # the first is no font at all
    assert caplog.messages == []
    assert draw() == draw() != drawn
    [warning] = caplog.messages
    assert "no installed font" in warning
