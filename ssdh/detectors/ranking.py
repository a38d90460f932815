"""What a detector returns."""

from dataclasses import dataclass

import numpy as np

from ssdh.arrays import Floats, Indices

TIE_TOLERANCE = 1e-9


@dataclass(frozen=True, slots=True)
class Ranking:
    """Node indices, best first, and their finite scores."""

    nodes: Indices
    scores: Floats


def ranked(nodes: Indices, scores: Floats, *, lowest_wins: bool) -> Ranking:
    """Order by score. Scores within rounding error tie, and then the first id wins."""
    keys = scores if lowest_wins else -scores
    order = np.argsort(keys, kind="stable")
    tier = np.concatenate(([0], np.cumsum(np.diff(keys[order]) > TIE_TOLERANCE)))
    order = order[np.lexsort((nodes[order], tier))]
    return Ranking(nodes[order], scores[order])
