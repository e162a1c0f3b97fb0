"""Seeded networks as a clerk would type them, and how often a slip in one is found.

python tests/typed_networks.py [TRIALS] [CASE ...]
"""

import math
import random
import sys
from collections import Counter

from pingcha.diagnosis.suspects import find_suspects
from pingcha.kit.form import compute
from seeded_slips import slip
from support import azimuth, dms, messages


def table(prefix, columns, rows):
    return {
        f"{prefix}.{number}.{column}": str(text)
        for number, row in enumerate(rows, 1)
        for column, text in zip(columns.split(), row, strict=False)
        if text != ""
    }


def plane(chance, rows=3, columns=3, *, distances=True, noise=1):
    """The fields and the true places of a grid with known corners. Each point sights its neighbours."""
    places = {
        f"P{r}-{c}": (
            round(3_400_000 + 600 * r + chance.uniform(-130, 130), 3),
            round(500_000 + 600 * c + chance.uniform(-130, 130), 3),
        )
        for r in range(rows)
        for c in range(columns)
    }
    corners = [f"P{r}-{c}" for r in (0, rows - 1) for c in (0, columns - 1)]
    sights = []
    for r in range(rows):
        for c in range(columns):
            here, zero = f"P{r}-{c}", chance.uniform(0, 1_296_000)
            near = [f"P{r + i}-{c + j}" for i in (-1, 0, 1) for j in (-1, 0, 1) if i or j]
            for number, there in enumerate(name for name in near if name in places):
                reading = azimuth(places[here], places[there]) - zero + noise * chance.gauss(0, 2)
                length = math.dist(places[here], places[there]) + noise * chance.gauss(0, 0.003)
                cells = there, dms(round(reading % 1_296_000, 1) % 1_296_000, 1), f"{length:.3f}" * distances
                sights.append(("" if number else here, *cells))
    fields = table("known", "name x y", [(n, f"{places[n][0]:.3f}", f"{places[n][1]:.3f}") for n in corners])
    fields |= {"group.1.direction": "2", "group.1.a": "3"}
    return fields | table("sight", "station target angle distance", sights), places


def levelling(chance, rows=3, columns=4):
    """The fields and the true heights of a grid of lines, with a benchmark at each corner."""
    heights = {f"P{r}-{c}": round(chance.uniform(20, 60), 3) for r in range(rows) for c in range(columns)}
    lines = []
    for r in range(rows):
        for c in range(columns):
            for end in (name for name in (f"P{r + 1}-{c}", f"P{r}-{c + 1}") if name in heights):
                length = round(chance.uniform(1, 4), 1)
                rise = heights[end] - heights[f"P{r}-{c}"] + chance.gauss(0, 0.004 * math.sqrt(length))
                lines.append((f"P{r}-{c}", end, f"{rise:.3f}", length))
    corners = [f"P{r}-{c}" for r in (0, rows - 1) for c in (0, columns - 1)]
    fields = {"grade": "order-3"} | table("known", "name h", [(n, f"{heights[n]:.3f}") for n in corners])
    return fields | table("line", "from to dh length", lines), heights


CASES = {
    "plane": ("plane-network", plane),
    "triangulation": ("plane-network", lambda chance: plane(chance, distances=False)),
    "levelling": ("levelling-network", levelling),
}


def trials(case, count, seed=0):
    """For each: the fields that were slipped with their right text, and the suspects.

    A slip that fails no check, or that can't be read, is drawn again.
    """
    chance, (form, make) = random.Random(seed), CASES[case]
    while count:
        right = make(chance)[0]
        if compute(form, right).status != "ok":
            continue
        key = chance.choice(
            [key for key in right if key.endswith(("angle", "distance", "dh", ".x", ".y", ".h"))]
        )
        if key.endswith((".x", ".y")) or chance.random() < 0.9 or " " in right[key]:
            wrong = _slip(right, key, chance)
        else:
            wrong = right | {key: ("-" + right[key]).replace("--", "")}
        sheet = compute(form, wrong)
        if (
            sheet.status != "ok"
            and "60 or more" not in messages(sheet)
            and "not a number" not in messages(sheet)
        ):
            count -= 1
            yield {key: right[key] for key in right if wrong[key] != right[key]}, find_suspects(sheet)


def _slip(fields, key, chance):
    while True:
        try:
            return slip(fields, key, chance)
        except KeyError:  # x for y, of a value that is neither
            continue


if __name__ == "__main__":
    count = int(sys.argv[1]) if sys.argv[1:] else 200
    for case in sys.argv[2:] or CASES:
        tally = Counter()
        for slipped, suspects in trials(case, count):
            tally["first"] += bool(suspects) and suspects[0].where in slipped
            tally["listed"] += any(suspect.where in slipped for suspect in suspects)
            tally["offered"] += any(s.where in slipped and bool(s.changes) for s in suspects)
        print(f"{case}, of {count}:", ", ".join(f"{name} {n / count:.1%}" for name, n in tally.items()))
