"""Seeded slips in traverses, and how often they are found: python tests/traverse_slips.py [TRIALS] [CASE ...]

Each trial is a random Class I traverse or net, with errors of 5″ and 5 mm, that is within its limits. One
ordinary slip is made in one angle, side or coordinate. A slip that fails no check, or that can't be read, is
drawn again.
"""

import random
import sys
from collections import Counter

from pingcha.diagnosis.suspects import find_suspects
from pingcha.kit.form import compute
from random_traverses import SHAPES, net, traverse
from seeded_slips import slip
from support import messages

CASES = {
    "connecting": lambda chance: traverse(chance, "connecting", chance.randint(5, 10), 5, places=(0, 3)),
    "closed": lambda chance: traverse(chance, "closed", chance.randint(5, 10), 5, places=(0, 3)),
    "one-orientation": lambda chance: traverse(
        chance, "one-orientation", chance.randint(5, 10), 5, places=(0, 3)
    ),
    "forty stations": lambda chance: traverse(chance, "connecting", 40, 5, places=(0, 3)),
    "one junction": lambda chance: net(chance, SHAPES["one junction"], 5, places=(0, 3)),
    "two junctions": lambda chance: net(chance, SHAPES["two junctions"], 5, places=(0, 3)),
}


def trials(case, count, seed=0):
    """For each: the fields that were slipped with their right text, and the suspects."""
    chance, form = random.Random(seed), "traverse-nodes" if case in SHAPES else "traverse"
    while count:
        right = CASES[case](chance)[0]
        if compute(form, right).status != "ok":
            continue
        key = chance.choice([key for key in right if key.endswith((".angle", ".length", ".x", ".y"))])
        wrong = slip(right, key, chance) if not key.endswith(".length") else _side_slip(right, key, chance)
        sheet = compute(form, wrong)
        if sheet.status in ("over-limit", "error") and "60 or more" not in messages(sheet):
            count -= 1
            yield {key: right[key] for key in right if wrong[key] != right[key]}, find_suspects(sheet)


def _side_slip(fields, key, chance):
    """Digits swapped, or one digit wrong."""
    while True:
        text = slip({"x": fields[key], "y": "-"}, "x", chance)["x"]
        if not text.startswith("-"):
            return fields | {key: text}


if __name__ == "__main__":
    count = int(sys.argv[1]) if sys.argv[1:] else 100
    for case in sys.argv[2:] or CASES:
        tally = Counter()
        for slipped, suspects in trials(case, count):
            first = bool(suspects) and suspects[0].where in slipped
            tally["field first"] += first
            tally["listed"] += any(suspect.where in slipped for suspect in suspects)
            tally["a value offered for it"] += first and bool(suspects[0].changes)
        print(
            f"{case}: "
            + ", ".join(f"{name} {hits / count:.0%}" for name, hits in tally.items())
            + f" of {count}"
        )
