"""Graphs whose nodes are numbered, and whose edges are two arrays of node numbers."""

from itertools import pairwise

import numpy as np

from pingcha.engine.network.model import NONE, Ints


def line_keys(count: int, start: Ints, end: Ints) -> Ints:
    """A number for each edge that doesn't depend on its direction."""
    keys: Ints = np.minimum(start, end) * count + np.maximum(start, end)
    return keys


def distinct(values: Ints) -> Ints:
    """The values once each, in ascending order. Several times as fast as `np.unique`, which hashes."""
    ordered = np.sort(values, axis=None)
    return np.concatenate([ordered[:1], ordered[1:][ordered[1:] != ordered[:-1]]])


def simple_edges(count: int, start: Ints, end: Ints) -> tuple[Ints, Ints]:
    """Each edge once, with no loops."""
    return np.divmod(distinct(line_keys(count, start, end)[start != end]), count)


def components(count: int, start: Ints, end: Ints) -> Ints:
    """For each node, the lowest node that it is connected to."""
    label = np.arange(count)
    while len(start):
        np.minimum.at(label, np.maximum(start, end), np.minimum(start, end))
        while not np.array_equal(jumped := label[label], label):
            label = jumped
        start, end = label[start], label[end]
        apart = start != end
        start, end = start[apart], end[apart]
    return label


def grouped(labels: Ints, count: int) -> list[Ints]:
    """For each label from 0 to `count` − 1, where it stands in `labels`."""
    order = np.argsort(labels.astype(np.int16) if count < 2**15 else labels, kind="stable")
    bounds = np.searchsorted(labels[order], np.arange(count + 1)).tolist()
    return [order[low:high] for low, high in pairwise(bounds)]


def neighbours(count: int, start: Ints, end: Ints) -> list[list[int]]:
    others = np.concatenate([end, start])
    return [others[slots].tolist() for slots in grouped(np.concatenate([start, end]), count)]


def hops(adjacent: list[list[int]], roots: list[int]) -> Ints:
    """How many edges each node is from the nearest root."""
    depth = [-1] * len(adjacent)
    queue = list(roots)
    for root in roots:
        depth[root] = 0
    for node in queue:
        for other in adjacent[node]:
            if depth[other] < 0:
                depth[other] = depth[node] + 1
                queue.append(other)
    return np.array(depth, np.int64)


def lookup(keys: Ints, wanted: Ints) -> Ints:
    """Where each wanted key stands among ascending keys, or NONE."""
    slots = np.searchsorted(keys, wanted)
    return np.where(np.append(keys, NONE)[slots] == wanted, slots, NONE)


def triangles(count: int, start: Ints, end: Ints) -> Ints:
    """The triangles that simple edges form, as rows of three ascending nodes."""
    rank = np.argsort(np.argsort(np.bincount(np.concatenate([start, end]), minlength=count), kind="stable"))
    # Edges run from the end with fewer of them, so that a hub's are never paired with each other.
    low, high = np.where(rank[start] < rank[end], (start, end), (end, start))
    low, high = np.divmod(np.sort(low * count + high), count)
    later = np.searchsorted(low, low, side="right") - np.arange(len(low)) - 1
    first = np.repeat(np.arange(len(low)), later)
    second = first + 1 + np.arange(len(first)) - np.repeat(np.cumsum(later) - later, later)
    closed = (
        lookup(np.sort(line_keys(count, start, end)), line_keys(count, high[first], high[second])) != NONE
    )
    found = np.sort(np.column_stack([low[first], high[first], high[second]])[closed], axis=1)
    return found[np.lexsort(found.T[::-1])]
