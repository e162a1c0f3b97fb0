"""The sheet of a traverse's ties to points that can't be occupied. Its two kinds share only their head."""

from pingcha.kit.draft import Draft, chosen
from pingcha.kit.precision import offer_precision
from pingcha.text.i18n import _
from pingcha_forms.traverses import indirect, side_points
from pingcha_forms.traverses.accuracy import options_table, read_accuracy, read_grade, usual_precision


def fill(draft: Draft) -> None:
    grade = read_grade(draft)
    precision = usual_precision(draft, grade)
    kind = draft.choice(
        "kind", _("Kind of tie"), {"indirect": _("indirect tie"), "side-points": _("side points")}
    )
    accuracy = read_accuracy(draft, grade)
    draft.add(options_table([kind], accuracy.inputs))
    if chosen(kind) == "indirect":
        indirect.fill(draft, accuracy, precision)
    else:
        side_points.fill(draft, grade, accuracy, precision)
    offer_precision(draft, precision)
    draft.keep_unused(("A.", "P.", "base.", "known.", "sight."))
