"""Times large networks beside GNU Gama: python packaging/launch.py tool benchmark_network --gama PATH

The network is a seeded square grid with a direction and a distance from each point to its eight
neighbours, and its corners fixed. Both programs read it from Gama XML and write every coordinate, ellipse
and residual: Gama as its text report, Pingcha as the JSON of `compute --json`, since its text has no ellipses.
Each case is also checked: against the true positions, and against Gama's coordinates.
Each time is of a whole process. It needs `os.wait4`, which Windows lacks.
"""

import argparse
import json
import math
import os
import random
import re
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

SPACING, SCATTER = 500, 100  # m
DIRECTION_CC, DISTANCE_MM = 6, 3
APPROXIMATE = 0.05  # m
CASES = {
    "2500": (50, True),
    "10000": (100, True),
    "10000-bare": (100, False),
    "25000": (158, True),
    "100000": (316, True),
}
"""The points along a side, and whether they have approximate coordinates."""

Positions = dict[str, tuple[float, ...]]
"""x and y in metres, by a point's name."""


def write_grid(path: Path, side: int, approximate: bool = True, seed: int = 1) -> Positions:
    """Returns the true positions. No numpy here: a child's peak memory counts from its parent's size."""
    chance = random.Random(seed)
    positions = {
        (r, c): tuple(10_000 + SPACING * k + round(chance.uniform(-SCATTER, SCATTER), 4) for k in (r, c))
        for r in range(side)
        for c in range(side)
    }
    with path.open("w", encoding="utf-8") as file:
        file.write(
            '<?xml version="1.0"?>\n<gama-local xmlns="http://www.gnu.org/software/gama/gama-local">\n'
            f'<network>\n<parameters sigma-apr="{DIRECTION_CC}" tol-abs="100000"/>\n'
            f'<points-observations direction-stdev="{DIRECTION_CC}" distance-stdev="{DISTANCE_MM}">\n'
        )
        for (r, c), (x, y) in positions.items():
            dx, dy = chance.gauss(0, APPROXIMATE), chance.gauss(0, APPROXIMATE)
            if {r, c} <= {0, side - 1}:
                file.write(f'<point id="{r}-{c}" x="{x:.4f}" y="{y:.4f}" fix="xy"/>\n')
            else:
                near = f' x="{x + dx:.3f}" y="{y + dy:.3f}"' if approximate else ""
                file.write(f'<point id="{r}-{c}"{near} adj="xy"/>\n')
        for (r, c), (x, y) in positions.items():
            file.write(f'<obs from="{r}-{c}">\n')
            zero = chance.uniform(0, 400)
            for i, j in ((r + i, c + j) for i in (-1, 0, 1) for j in (-1, 0, 1) if i or j):
                if (i, j) in positions:
                    dx, dy = positions[i, j][0] - x, positions[i, j][1] - y
                    gons = math.atan2(dy, dx) * 200 / math.pi - zero + chance.gauss(0, DIRECTION_CC / 1e4)
                    metres = math.hypot(dx, dy) + chance.gauss(0, DISTANCE_MM / 1e3)
                    file.write(f'<direction to="{i}-{j}" val="{gons % 400:.5f}"/>\n')
                    file.write(f'<distance to="{i}-{j}" val="{metres:.4f}"/>\n')
            file.write("</obs>\n")
        file.write("</points-observations>\n</network>\n</gama-local>\n")
    return {f"{r}-{c}": place for (r, c), place in positions.items()}


@dataclass
class Cost:
    seconds: float
    cpu: float
    mebibytes: float

    def __str__(self) -> str:
        return f"{self.seconds:7.2f} s {self.cpu:7.2f} s CPU {self.mebibytes:7.0f} MiB"


def run(command: Sequence[str | Path], output: Path, statuses: Sequence[int] = (0,)) -> Cost:
    """Run a command with its output in a file. Any exit status but those given ends the benchmark."""
    with output.open("wb") as file, output.with_suffix(".err").open("w+b") as errors:
        start = time.perf_counter()
        process = subprocess.Popen(command, stdout=file, stderr=errors)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode not in statuses:
            errors.seek(0)
            sys.exit(
                f"{command[0]} ended with {process.returncode}: {errors.read(500).decode(errors='replace')}"
            )
    peak = usage.ru_maxrss / 2 ** (20 if sys.platform == "darwin" else 10)
    return Cost(seconds, usage.ru_utime + usage.ru_stime, peak)


def pingcha(grid: Path) -> Cost:
    """Status 1 is let pass: among so many residuals, some exceed their limit by chance."""
    command = [sys.executable, "-m", "pingcha", "compute", str(grid), "--json", "--lang", "en"]
    return run(command, grid.with_suffix(".json"), (0, 1))


def median(costs: Sequence[Cost]) -> Cost:
    return Cost(*map(statistics.median, zip(*(vars(cost).values() for cost in costs), strict=True)))


def gama_positions(report: str) -> Positions:
    """From its table of adjusted coordinates: a name alone, then a line each for x and y."""
    axis = r" *\d+\s+{}\s+\S+\s+\S+\s+(\S+).*\n"
    found = re.findall(r"^\s*(\d+-\d+)\s*\n" + axis.format("x") + axis.format("y"), report, re.MULTILINE)
    return {name: (float(x), float(y)) for name, x, y in found}


def furthest(points: Mapping[str, Mapping[str, float]], positions: Positions) -> float:
    """The greatest distance of an adjusted point from its given position, in millimetres."""
    return 1000 * max(math.dist((p["x"], p["y"]), positions[name]) for name, p in points.items())


def measure(case: str, folder: Path, runs: int) -> Cost:
    side, approximate = CASES[case]
    grid = folder / f"{case}.xml"
    write_grid(grid, side, approximate)
    cost = median([pingcha(grid) for _ in range(runs if side < 150 else 1)])
    print(f"{case:>10}  pingcha    {cost}", flush=True)
    return cost


def verify(case: str, folder: Path) -> None:
    grid = folder / f"{case}.xml"
    (sheet,) = json.loads(grid.with_suffix(".json").read_text(encoding="utf-8"))["sheets"]
    points, positions = sheet["points"], write_grid(grid, *CASES[case])
    line = (
        f"{case:>10}  {len(points)} new points, at most {furthest(points, positions):.1f} mm from the truth"
    )
    if case == "2500" and (report := folder / "gama.txt").exists():
        line += (
            f" and {furthest(points, gama_positions(report.read_text(encoding='utf-8'))):.3f} mm from Gama's"
        )
    print(line)


def main(options: argparse.Namespace, folder: Path) -> None:
    write_grid(folder / "small.xml", 3)
    pingcha(folder / "small.xml")  # compiles, as installing would
    costs = {case: measure(case, folder, options.runs) for case in options.cases}
    if options.gama and "2500" in costs:
        command = [
            options.gama,
            folder / "2500.xml",
            "--algorithm",
            "envelope",
            "--text",
            folder / "gama.txt",
        ]
        gama, ours = run(command, folder / "gama.out"), costs["2500"]
        print(f"      2500  gama-local {gama}")
        print(
            f"speed: {gama.seconds / ours.seconds:.1f}× Gama's, {gama.cpu / ours.cpu:.1f}× by CPU (aim: 10×)"
        )
        print(f"memory: 1/{gama.mebibytes / ours.mebibytes:.1f} of Gama's (aim: 1/5)")
    if "10000" in costs:
        print(f"memory at 10000: {costs['10000'].mebibytes:.0f} MiB (aim: under 1024)")
    for few, many in (("2500", "25000"), ("10000", "100000")):
        if few in costs and many in costs:
            print(f"{few} to {many}: {costs[many].seconds / costs[few].seconds:.1f}× the time (aim: 20×)")
    for case in costs:
        verify(case, folder)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--gama", metavar="PATH", help="gama-local, which is run once, at 2500 points")
    parser.add_argument("--cases", nargs="+", choices=CASES, default=list(CASES))
    parser.add_argument(
        "--runs", type=int, default=3, help="of each case up to 10000 points; the median counts"
    )
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["PINGCHA_HOME"] = os.environ["PYTHONPYCACHEPREFIX"] = scratch
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
        main(parser.parse_args(), Path(scratch))
