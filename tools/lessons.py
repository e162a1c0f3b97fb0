"""Lists the computed cells of forms' examples that lack a lesson: `python tests/lessons.py [FORM ...]`."""

import sys

from pingcha.kit.form import all_forms
from pingcha.teaching.lessons import lesson_for
from pingcha.text.markup import plain
from support import example


def variants(form):
    """The example, and the example with each option of each choice in turn."""
    sheet = example(form)
    choices = {c.key: c.options for c in sheet.contents() if getattr(c, "options", ())}
    skipped = ("grade", "precision")
    changes = [
        {key: o} for key, options in choices.items() if not key.startswith(skipped) for o, _ in options
    ]
    return [sheet, *(example(form, change) for change in changes[:40])]


def untaught(form):
    cells = {key: q for sheet in variants(form) for key, q in sheet.quantities().items() if q.formula}
    return {key: q for key, q in cells.items() if not lesson_for(form, key)}


if __name__ == "__main__":
    for form in sys.argv[1:] or all_forms():
        for key, quantity in untaught(form).items():
            print(f"{form}  {key}  {plain(quantity.symbol)} = {plain(quantity.formula.written())[:90]}")
