"""The faces for reportlab.

reportlab embeds TrueType outlines only and the faces have CFF ones, so the glyphs that a document
uses are converted into a small TrueType font.
"""

import hashlib
import io
from functools import cache
from typing import Any

from fontTools.fontBuilder import FontBuilder
from fontTools.pens.cu2quPen import Cu2QuPen
from fontTools.pens.ttGlyphPen import TTGlyphPen
from fontTools.ttLib import TTFont
from reportlab.pdfbase import pdfmetrics, ttfonts

from pingcha.layout.fonts import FILES
from pingcha.layout.primitives import Face
from pingcha.layout.text import Typesetter

_EM = 1000


class _Source:
    def __init__(self, face: Face) -> None:
        self.font = TTFont(io.BytesIO(FILES[face].read_bytes()), lazy=True)
        self.names: dict[int, str] = self.font.getBestCmap()
        self.outlines = self.font.getGlyphSet()
        self.converted: dict[str, Any] = {}

    def name(self, character: str) -> str:
        return self.names.get(ord(character), ".notdef")

    def glyph(self, name: str) -> Any:
        if name not in self.converted:
            pen = TTGlyphPen(None)
            self.outlines[name].draw(Cu2QuPen(pen, max_err=1, reverse_direction=True))
            self.converted[name] = pen.glyph()
        return self.converted[name]


_source = cache(_Source)


def advance(face: Face, character: str) -> float:
    source = _source(face)
    return float(source.font["hmtx"][source.name(character)][0] / _EM)


def lacks(face: Face, character: str) -> bool:
    return ord(character) not in _source(face).names


@cache
def register(face: Face, characters: frozenset[str]) -> str:
    """Give reportlab a font of these characters, and return its name."""
    source = _source(face)
    mapping = {ord(c): source.name(c) for c in sorted(characters | {" "}) if not lacks(face, c)}
    order = list(dict.fromkeys([".notdef", *mapping.values()]))
    # reportlab tells fonts apart by name, so each set of characters has its own.
    digest = hashlib.sha256(repr(list(mapping)).encode()).hexdigest()[:8]
    name = f"Noto{face.title()}SC-{digest}"

    builder = FontBuilder(_EM, isTTF=True)
    builder.setupGlyphOrder(order)
    builder.setupCharacterMap(mapping)
    builder.setupGlyf({glyph: source.glyph(glyph) for glyph in order})
    widths = source.font["hmtx"]
    builder.setupHorizontalMetrics({g: (widths[g][0], getattr(source.glyph(g), "xMin", 0)) for g in order})
    builder.setupHorizontalHeader(ascent=880, descent=-120)
    notice = source.font["name"].getDebugName(0)
    builder.setupNameTable({"copyright": notice, "familyName": name, "styleName": "Regular", "psName": name})
    builder.setupOS2(sTypoAscender=880, sTypoDescender=-120, usWinAscent=880, usWinDescent=120, fsType=0)
    builder.setupPost(keepGlyphNames=False)
    file = io.BytesIO()
    builder.save(file)
    file.seek(0)
    pdfmetrics.registerFont(ttfonts.TTFont(name, file))
    return name


TYPESETTER = Typesetter(advance)
"""Sets text by the widths of the fonts themselves, so it needs no display."""
