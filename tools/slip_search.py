"""Counts how often a seeded slip is found: python packaging/launch.py tool slip_search [TRIALS] [CASE ...]

Each trial makes one ordinary slip in a random survey that was within its limits, and runs the search for it.
The seed is fixed, so a command always gives the same rates. `--help` lists the cases.
"""

import argparse
from collections import Counter

import seeded_slips
import traverse_slips
import typed_networks

CASES = seeded_slips.CASES | traverse_slips.CASES | typed_networks.CASES
USUAL_CASES = ["figure-7", *traverse_slips.CASES, *typed_networks.CASES]


def rates(case: str, trials: int) -> dict[str, float]:
    """The share of the trials, from 0 to 1, with each kind of success."""
    hits: Counter[str] = Counter()
    for slipped, suspects in seeded_slips.trials_of(CASES, case, trials):
        right = [suspect for suspect in suspects if suspect.where in slipped]
        hits["right field first"] += bool(right) and right[0] is suspects[0]
        hits["among those listed"] += bool(right)
        hits["a value offered for it"] += any(suspect.changes for suspect in right)
    return {success: count / trials for success, count in hits.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("trials", nargs="?", type=int, default=100, metavar="TRIALS", help="of each case")
    parser.add_argument("cases", nargs="*", default=USUAL_CASES, metavar="CASE", help=", ".join(CASES))
    options = parser.parse_args()
    if options.trials < 1:
        parser.error("TRIALS must be 1 or more")
    if unknown := [case for case in options.cases if case not in CASES]:
        parser.error(f'there is no case "{unknown[0]}"; --help lists them')
    for case in options.cases:
        shares = ", ".join(f"{success} {share:.1%}" for success, share in rates(case, options.trials).items())
        print(f"{case}, of {options.trials}: {shares}", flush=True)


if __name__ == "__main__":
    main()
