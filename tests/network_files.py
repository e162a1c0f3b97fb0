"""Small network files of each format, and the way through the program as the command line takes it."""

import math
import random

import pytest

from pingcha.formats.registry import open_file
from pingcha.formats.results import as_json
from pingcha.formats.writing import export
from pingcha.job.computation import Computation

IN2 = """\
2.5,2,2
東山,1000.000,0.000
B,1000.000,800.000
東山
B,L,0.0000
P,L,323.0748
P,S,500.002
B
P,L,0.0000
東山,L,323.0750
P,S,499.999
"""
"""P is near (1300, 400): two 3-4-5 triangles."""

IN1 = """\
東山,98.000
東山,05,3.102,1.0
東山,3,3.520,2.0
3,05,-0.422,1.0
"""
"""One loop, with a misclosure of 4 mm."""

GKF = """\
<?xml version="1.0" encoding="UTF-8"?>
<gama-local xmlns="http://www.gnu.org/software/gama/gama-local">
<network>
<parameters sigma-apr="2"/>
<points-observations direction-stdev="3" distance-stdev="2 2">
<point id="東山" x="1000" y="0" z="98" fix="xyz"/>
<point id="B" x="1000" y="800" fix="xy"/>
<point id="P" adj="xyz"/>
<obs from="東山">
<direction to="B" val="0-00-00"/>
<direction to="P" val="323-07-48"/>
<distance to="P" val="500.002"/>
</obs>
<obs><distance from="B" to="P" val="499.999"/></obs>
<height-differences>
<dh from="東山" to="P" val="1.002" dist="1"/>
<dh from="P" to="東山" val="-0.998" dist="3"/>
</height-differences>
</points-observations>
</network>
</gama-local>
"""

SAMPLES = {".in2": IN2, ".in1": IN1, ".gkf": GKF}


def saved(folder, ending, content):
    path = folder / f"network{ending}"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def computed(path):
    """Each sheet's JSON."""
    return [as_json(sheet) for _number, sheet in Computation(open_file(path)).numbered()]


def points(path):
    """Plane and height results together. Every sheet must have been adjusted."""
    found = {}
    for sheet in computed(path):
        assert sheet["status"] in ("ok", "over-limit"), sheet["problems"]
        for name, point in sheet["points"].items():
            found.setdefault(name, {}).update(point)
    return found


def converted(path, output):
    """Returns the warning."""
    job = open_file(path)
    return export(job, Computation(job).numbered(), output)


def assert_same(found, expected, keys="x y h mx my mh", tolerance=1e-6):
    assert found.keys() == expected.keys()
    for name, point in expected.items():
        for key in point.keys() & set(keys.split()):
            assert found[name][key] == pytest.approx(point[key], abs=tolerance), (name, key)


_COMPASS = {"n": 1, "e": 1j, "s": -1, "w": -1j}


def random_gama(seed, order=0, axes="ne", clockwise=True, rich=True):
    """A plane network with every kind of observation, and its true places in its own axes.

    `order` shuffles the file and nothing else. Unless it is `rich`, COSA can hold it.
    """
    chance, shuffler = random.Random(seed), random.Random(order)
    places = {f"P{i}": complex(i % 3 * 700, i // 3 * 700) for i in range(chance.randint(5, 9))}
    places = {n: p + complex(chance.randint(0, 300), chance.randint(0, 300)) for n, p in places.items()}
    own = {name: [(place / _COMPASS[axis]).real for axis in axes] for name, place in places.items()}
    gons = [[True], [False], [True, False]][seed % 3]

    def bearing(station, target):
        arm = places[target] - places[station]
        return math.degrees(math.atan2(arm.imag, arm.real)) * (1 if clockwise else -1)

    def value(degrees):
        degrees = (degrees + chance.gauss(0, 0.0003)) % 360
        if chance.choice(gons):
            return f'val="{degrees / 0.9:.5f}"'
        minutes, hundredths = divmod(round(degrees * 360_000), 6000)
        return f'val="{minutes // 60}-{minutes % 60:02}-{hundredths / 100:05.2f}"'

    def distance(station, target, more=""):
        length = abs(places[target] - places[station]) + chance.gauss(0, 0.002)
        return f'<distance from="{station}" to="{target}" val="{length:.4f}"{more}/>'

    def mixed(lines):
        return shuffler.sample(lines, len(lines))

    blocks = []
    for i, (name, (x, y)) in enumerate(own.items()):
        state = f'x="{x}" y="{y}" fix="xy"' if i < 2 else 'adj="xy"'
        blocks.append(f'<point id="{name}" {state}/>')
        others = [other for other in places if other != name]
        for _ in range(chance.randint(1, 2)):
            zero, targets = chance.uniform(0, 360), chance.sample(others, 4)
            lines = [f'<direction to="{t}" {value(bearing(name, t) - zero)}/>' for t in targets]
            lines += [distance(name, t, chance.choice(["", ' stdev="4.5"'])) for t in targets if t > name]
            lines.append(f'<azimuth to="{targets[0]}" {value(bearing(name, targets[0]))} stdev="7"/>')
            turn = bearing(name, targets[2]) - bearing(name, targets[1])
            lines.append(f'<angle bs="{targets[1]}" fs="{targets[2]}" {value(turn)}/>')
            blocks.append("\n".join([f'<obs from="{name}">', *mixed(lines), "</obs>"]))
    if rich:
        pair = distance("P2", "P3") + distance("P4", "P0")
        blocks.append(f'<obs>{pair}<cov-mat dim="2" band="1">4 1.5 9</cov-mat></obs>')
        control = '<point id="P4" x="{}" y="{}"/>'.format(*own["P4"])
        blocks.append(f'<coordinates>{control}<cov-mat dim="2" band="1">25 -6 16</cov-mat></coordinates>')
    hand = "left-handed" if clockwise else "right-handed"
    head = f'<gama-local><network axes-xy="{axes}" angles="{hand}"><parameters sigma-act="apriori"/>'
    defaults = '<points-observations direction-stdev="3" angle-stdev="5" distance-stdev="2 1.5">'
    text = "\n".join([head, defaults, *mixed(blocks), "</points-observations></network></gama-local>"])
    return text, {name: {"x": x, "y": y} for name, (x, y) in list(own.items())[2:]}
