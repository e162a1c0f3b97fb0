"""Seeded slips, and how often they are found: python tests/seeded_slips.py [TRIALS] [CASE ...]

Each trial is a random figure, with errors of m = 10″, that is within its limits. One ordinary slip is
made in one angle or coordinate. A slip that fails no check, or that can't be read, is drawn again.
"""

import random
import sys
from collections import Counter

from pingcha.diagnosis.suspects import find_suspects
from pingcha.kit.form import compute
from random_figures import random_instance
from support import dms, messages, seconds


def slip(fields, key, chance):
    """The fields with one slip in them."""
    text, is_angle = fields[key], " " in fields[key]
    if is_angle:
        text = "{} {:0>2} {:0>2}".format(*text.split())
    kind = chance.choice(["swap", "swap", "digit", "digit", "digit", "unit", "reverse"])
    digits, characters = [i for i, c in enumerate(text) if c.isdigit()], list(text)
    if kind == "swap":
        at = chance.randrange(len(digits) - 1)
        characters[digits[at]], characters[digits[at + 1]] = text[digits[at + 1]], text[digits[at]]
    elif kind == "digit":
        characters[chance.choice(digits)] = chance.choice("0123456789")
    elif is_angle:
        value = seconds(text)
        return fields | {
            key: dms(
                value + chance.choice([60, -60, 3600, -3600]) if kind == "unit" else 1_296_000 - value, 0
            )
        }
    elif kind == "unit":
        return fields | {key: "-" + text}
    else:
        return fields | {key[:-1] + "x": fields[key[:-1] + "y"], key[:-1] + "y": fields[key[:-1] + "x"]}
    return fields | {key: "".join(characters)}


def trials(case, count, seed=0):
    """For each: the fields that were slipped with their right text, and the suspects."""
    chance = random.Random(seed)
    while count:
        instance = random_instance(case, chance)
        right = instance.start(3) | instance.observe(chance, places=0)
        if compute(instance.form, right).status != "ok":
            continue
        key = chance.choice([key for key in right if key.startswith("angle.") or key.endswith((".x", ".y"))])
        wrong = slip(right, key, chance)
        sheet = compute(instance.form, wrong)
        if sheet.status in ("over-limit", "error") and "60 or more" not in messages(sheet):
            count -= 1
            yield {key: right[key] for key in right if wrong[key] != right[key]}, find_suspects(sheet)


if __name__ == "__main__":
    count = int(sys.argv[1]) if sys.argv[1:] else 400
    for case in sys.argv[2:] or ["figure-7"]:
        tally = Counter()
        for slipped, suspects in trials(case, count):
            tally["first"] += bool(suspects) and suspects[0].where in slipped
            tally["listed"] += any(suspect.where in slipped for suspect in suspects)
        print(
            f"{case}: right field first {tally['first'] / count:.1%}, listed {tally['listed'] / count:.1%} of {count}"
        )
