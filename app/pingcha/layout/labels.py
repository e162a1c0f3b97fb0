"""Finds a free place for each label of a sketch."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from pingcha.layout.primitives import XY, Rect

_BIN = 24.0


class Placer:
    def __init__(self, frame: Rect) -> None:
        self._frame = Rect(frame.x + 1.5, frame.y + 1.5, frame.width - 3, frame.height - 3)
        self._taken: dict[tuple[int, int], list[Rect]] = defaultdict(list)
        self.lines: list[tuple[float, float, float, float]] = []
        """Labels keep off these where they can."""

    def take(self, rect: Rect) -> None:
        for key in _bins(rect):
            self._taken[key].append(rect)

    def place(self, width: float, height: float, centres: Iterable[XY]) -> XY | None:
        """The first centre at which a label touches nothing; failing that, the one crossed by fewest lines.

        A label never covers another label or a symbol. If every centre would, there is no place.
        """
        best: tuple[int, Rect] | None = None
        for x, y in centres:
            rect, frame = Rect(x - width / 2, y - height / 2, width, height), self._frame
            if not (frame.holds(rect.x, rect.y) and frame.holds(rect.right, rect.bottom)):
                continue
            if any(rect.meets(other) for key in _bins(rect) for other in self._taken.get(key, ())):
                continue
            crossings = _crossings(self.lines, x, y, width / 2, height / 2)
            if best is None or crossings < best[0]:
                best = crossings, rect
            if not crossings:
                break
        if best is None:
            return None
        self.take(best[1])
        return best[1].x + width / 2, best[1].y + height / 2


def _bins(rect: Rect) -> Iterator[tuple[int, int]]:
    for i in range(int(rect.x // _BIN), int(rect.right // _BIN) + 1):
        for j in range(int(rect.y // _BIN), int(rect.bottom // _BIN) + 1):
            yield i, j


def _crossings(lines: list[tuple[float, float, float, float]], x: float, y: float, w: float, h: float) -> int:
    """How many lines cross the box of half-sizes w and h about x, y, by the separating axis test."""
    count = 0
    for x1, y1, x2, y2 in lines:
        dx, dy = (x2 - x1) / 2, (y2 - y1) / 2
        mx, my = x1 + dx - x, y1 + dy - y
        if abs(mx) <= w + abs(dx) and abs(my) <= h + abs(dy):
            count += abs(dx * my - dy * mx) <= w * abs(dy) + h * abs(dx)
    return count
