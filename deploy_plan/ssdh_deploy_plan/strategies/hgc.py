"""Hierarchical greedy coverage: give every node a sensor exactly 1 hop away, then 2, and so on.

A radius ends when no free node covers anyone new. Each radius starts with all nodes uncovered,
except that kept sensors count toward the first.
"""

from collections.abc import Callable, Iterator
from itertools import count, islice

import numpy as np

from ssdh.arrays import Indices, Mask
from ssdh_deploy_plan.distance_greedy import best_first, remembered_distances
from ssdh_deploy_plan.request import Request


def place(request: Request) -> list[int]:
    hops_from = remembered_distances(request.hypergraph).hops_from
    free = request.free.copy()
    picks: list[int] = []
    for radius in count(1):
        kept = request.kept.tolist() if radius == 1 else []
        found = list(islice(_cover(hops_from, radius, free, kept), request.count - len(picks)))
        picks += found
        free[found] = False
        if len(picks) == request.count or not (found or kept):
            break
    return picks


def _cover(
    hops_from: Callable[[int], Indices], radius: int, free: Mask, kept: list[int]
) -> Iterator[int]:
    uncovered = np.ones(len(free), dtype=np.bool_)
    for node in kept:
        uncovered[hops_from(node) == radius] = False

    def newly_covered(node: int) -> int:
        return int(np.count_nonzero(uncovered & (hops_from(node) == radius)))

    for node in best_first(np.flatnonzero(free).tolist(), newly_covered):
        yield node
        uncovered[hops_from(node) == radius] = False
