"""A sheet's text as Qt rich text. A user's "<b>" stays text."""

import html
import re

from pingcha.text.markup import END, SUB, SUP


def escaped(text: str) -> str:
    text = re.sub(f"{SUB}([^{END}]*){END}", r"<sub>\1</sub>", html.escape(text))
    return re.sub(f"{SUP}([^{END}]*){END}", r"<sup>\1</sup>", text).replace("\n", "<br>")
