"""Text as people really save it."""

import codecs

from pingcha.job.disk import FileError
from pingcha.text.i18n import _, language

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def decode(data: bytes) -> str:
    """UTF-8, UTF-16, GB18030 or Big5 as text, with every line ended by "\\n"."""
    encodings = [name for mark, name in _MARKS if data.startswith(mark)][:1]
    if not encodings and 8 * data[:400].count(0) > len(data[:400]):
        encodings = ["utf-16-le" if data[1:400:2].count(0) > data[0:400:2].count(0) else "utf-16-be"]
    texts = _decodings(data, encodings or ["utf-8"])
    if not texts and not encodings:
        texts = _decodings(data, ["cp950", "gb18030"] if language() == "zh_TW" else ["gb18030", "cp950"])
    if not texts:
        line = data.decode((encodings or ["utf-8"])[0], "replace").partition("\ufffd")[0].count("\n") + 1
        message = _("Line {line} is not text in UTF-8, UTF-16, GB18030 or Big5. Save the file as UTF-8.")
        raise FileError(message.format(line=line))
    text = min(texts, key=_rarity) if len(texts) > 1 else texts[0]
    return text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").rstrip("\x1a")


def _decodings(data: bytes, encodings: list[str]) -> list[str]:
    texts = []
    for encoding in encodings:
        try:
            texts.append(data.decode(encoding))
        except UnicodeDecodeError:
            continue
    return texts


def _rarity(text: str) -> int:
    """How many of its characters are outside the everyday sets of both GB 2312 and Big5.

    A survey file has only a few Chinese names, too few for a statistical detector. Read in the wrong
    code page they mostly turn into rare characters.
    """

    def everyday(character: str) -> bool:
        gb, big5 = (character.encode(encoding, "ignore") for encoding in ("gb2312", "big5"))
        return (
            b"\xb0\xa1" <= gb <= b"\xd7\xf9"
            or gb[:1] in (b"\xa1", b"\xa3")
            or b"\xa4\x40" <= big5 <= b"\xc6\x7e"
        )

    return sum(not everyday(character) for character in set(text) if not character.isascii())
