"""The cases of seeded slips in traverses.

Each is a random Class I traverse or net, with errors of 5″ and 5 mm. Its slip is in one angle, side or coordinate.
"""

from functools import partial

from random_traverses import SHAPES, net, traverse
from seeded_slips import Case, slip, trials_of


def _traverse(kind, chance, stations=None):
    return "traverse", traverse(chance, kind, stations or chance.randint(5, 10), 5, places=(0, 3))[0]


def _net(shape, chance):
    return "traverse-nodes", net(chance, SHAPES[shape], 5, places=(0, 3))[0]


def _spoil(fields, chance):
    key = chance.choice([key for key in fields if key.endswith((".angle", ".length", ".x", ".y"))])
    if not key.endswith(".length"):
        return slip(fields, key, chance)
    while True:  # a side has its digits swapped, or one digit wrong
        text = slip({"x": fields[key], "y": "-"}, "x", chance)["x"]
        if not text.startswith("-"):
            return fields | {key: text}


CASES = {
    "connecting": Case(partial(_traverse, "connecting"), _spoil),
    "closed": Case(partial(_traverse, "closed"), _spoil),
    "one-orientation": Case(partial(_traverse, "one-orientation"), _spoil),
    "forty stations": Case(partial(_traverse, "connecting", stations=40), _spoil),
    "one junction": Case(partial(_net, "one junction"), _spoil),
    "two junctions": Case(partial(_net, "two junctions"), _spoil),
}
trials = partial(trials_of, CASES)
