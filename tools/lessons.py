"""Lists the computed cells that lack a lesson: python packaging/launch.py tool lessons [FORM ...]

It looks at each form's example and its variants, and prints nothing if every cell has one.
"""

import sys

from pingcha.kit.form import all_forms
from pingcha.sheet.entry import Entry
from pingcha.sheet.formula import Quantity
from pingcha.sheet.model import Sheet
from pingcha.teaching.lessons import lesson_for
from pingcha.text.markup import plain
from support import example


def variants(form: str) -> list[Sheet]:
    """The example, and the example with each option of each choice in turn."""
    sheet = example(form)
    choices = {c.key: c.options for c in sheet.contents() if isinstance(c, Entry) and c.options}
    skipped = ("grade", "precision")
    changes = [
        {key: o} for key, options in choices.items() if not key.startswith(skipped) for o, _ in options
    ]
    return [sheet, *(example(form, change) for change in changes[:40])]


def untaught(form: str) -> dict[str, Quantity]:
    """The computed cells that have no lesson, by their keys."""
    cells = {key: q for sheet in variants(form) for key, q in sheet.quantities().items() if q.formula}
    return {key: q for key, q in cells.items() if not lesson_for(form, key)}


if __name__ == "__main__":
    for form in sys.argv[1:] or all_forms():
        for key, quantity in untaught(form).items():
            formula = plain(quantity.formula.written()) if quantity.formula else ""
            print(f"{form}  {key}  {plain(quantity.symbol)} = {formula[:90]}")
