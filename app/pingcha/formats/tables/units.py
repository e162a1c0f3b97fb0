"""The units that a table names: in a heading, after a number, or in a note such as 单位：mm.

>>> unit_of("Dist. [km]"), unit_of("高程（单位：公分）"), noted_units("坐标单位：米，高程单位：毫米")
('km', 'cm', [('x', 'm'), ('y', 'm'), ('h', 'mm')])
"""

import re
import unicodedata

POWERS = {"km": 3, "m": 0, "dm": -1, "cm": -2, "mm": -3}
"""The units that are converted, as powers of ten of a metre. A foot or a 尺 has several lengths."""
ALL, UNCLEAR = "*", "?"
"""In place of a column's key: a note is about every length, or about something that is not known."""

_SPELLINGS = {
    "km": "km 公里 千米",
    "m": "m 米 公尺 metre metres meter meters",
    "dm": "dm 分米 公寸",
    "cm": "cm 厘米 釐米 公分 centimetres centimeters",
    "mm": "mm 毫米 公釐 公厘 millimetres millimeters",
    "ft": "ft feet foot usft ftus sft ift 英尺 呎",
    "in": "inch inches 英寸 吋",
    "yd": "yd yards",
    "尺": "台尺 臺尺 市尺 日尺",
    "寸": "台寸 臺寸 市寸",
    "間": "日間 日间 台間 臺間",
    "gon": "gon grad grads",
    "rad": "rad radians 弧度",
    "mil": "mil mils 密位",
}
_UNITS = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}
_BRACKETED = {word: word for word in ("in", "尺", "寸", "丈", "里", "間", "间", "°")}
_BRACKETED |= {"度": "°", "deg": "°", "degrees": "°", "′′": "″", '"': "″", "秒": "″", "sec": "″"}
"""Outside brackets these are ordinary words, or parts of an angle."""

_ANY = "|".join(sorted(_UNITS, key=len, reverse=True))
_WORD_FOR_UNIT = r"(?:[单單]位|\bunits?\b)"
_END = r"(?![a-z\d\u4e00-\u9fff])"
_IN_HEADING = re.compile(
    rf"[(\[] ?(?:{_WORD_FOR_UNIT}[: ]*)?([\d.]* ?)({_ANY}|{'|'.join(_BRACKETED)}) ?[)\]]"
    rf"|(?:{_WORD_FOR_UNIT}[: ]*|\bin )?(?<=[^a-z\d.])({_ANY}){_END}"
)
_IN_NOTE = re.compile(
    rf"(?<![a-z\d.])(?<!\d )({_ANY}|(?<=[:为為以 ])[尺寸丈間间])(?:{_END}|(?=[为為计計]|表示))"
)
_STATED = re.compile(r"[以按] ?(?:[a-z]+|\w\w?) ?(?:[计計]|表示)")
"""Gives a unit without the word for one: 以毫米计."""
_AFTER_NUMBER = re.compile(rf"(.*\d) ?({_ANY})")
_SUBJECTS = (
    (r"[误誤较較]差|精度|改正|取位|精[确確]|error|accuracy", ()),
    (r"[坐座][标標]|平面|coord|\b[xy]\b", ("x", "y")),
    (r"高程|(?<![坐座])[标標]高|height|elev|\b[hz]\b", ("h",)),
    (r"高差", ("dh", "difference")),
    (r"距[离離]|[边邊][长長]|distance", ("length", "distance", "slope")),
)
_FILLER = re.compile(
    rf"{_WORD_FOR_UNIT}|\b(?:in|all|are)\b|[均皆为為以是注註中内內]|[长長]度|[计計]量|[说說]明|[备備按]|[\W\d]"
)


def folded(text: str) -> str:
    """In lower case, with single spaces and no full-width forms."""
    return " ".join(unicodedata.normalize("NFKC", text[:200]).lower().split())


def unit_of(heading: str) -> str:
    """The last unit that it names, with any factor as in 0.1mm, or ""."""
    for factor, bracketed, bare in reversed(_IN_HEADING.findall(folded(heading))):
        return str(factor.strip() + (_UNITS | _BRACKETED)[bracketed or bare])
    return ""


def without_unit(heading: str) -> str:
    """The rest of a heading, folded."""
    return _IN_HEADING.sub(" ", folded(heading)).strip()


def split_unit(text: str) -> tuple[str, str]:
    """A cell's number, and the unit after it or ""."""
    found = None if text[-1:].isdigit() else _AFTER_NUMBER.fullmatch(folded(text))
    return (found[1], _UNITS[found[2]]) if found else (text, "")


def noted_units(note: str) -> list[tuple[str, str]]:
    """The units of length that a title or a remark gives, each after the key of the column that it is about."""
    text, noted = folded(note), []
    parts = _IN_NOTE.split(text)
    for before, word, after in zip(parts[::2], parts[1::2], parts[2::2], strict=False):
        unit = _UNITS.get(word, word)
        is_explicit = bool(
            re.search(_WORD_FOR_UNIT, text) or _STATED.match(before.rstrip()[-1:] + word + after)
        )
        if unit in ("gon", "rad", "mil") or not (is_explicit or before.endswith(("(", "[", " in "))):
            continue
        subject = re.split(r"[,;。]|(?<=[^\x00-\x7f]) (?=[单單]位)", before)[-1]
        if re.search(r"(?:表|成果|list|table|points)$|^$", _FILLER.sub("", subject)):
            keys = [ALL]
        elif about := [keys for pattern, keys in _SUBJECTS if re.search(pattern, subject)]:
            keys = [key for keys in about for key in keys] if all(about) else []
        else:
            keys = [UNCLEAR] * is_explicit
        noted += [(key, unit) for key in keys]
    return noted
