"""Leaning the sampler toward groups that will explain reports which it has yet to take in.

A large group that fired brings many reports and much silence. Its first report alone would bear
all of that silence, and so look less likely than it is. None of this changes what is estimated.
"""

from collections.abc import Sequence

import numpy as np

from ssdh.arrays import Floats, Indices
from ssdh.detectors.bayes.model import Claim, Scene
from ssdh.detectors.bayes.region import count_ties
from ssdh.evidence import NOBODY

_GAIN_A_LEAD = 6.0
_HIGHEST_LURE = 10.0
_COST_OF_LEAVING_ONE_OUT = 1e-4


def lure(scene: Scene, quiet: Floats, step: int, waiting: Sequence[Claim], known: set[int]) -> None:
    """Raise `quiet[step, group]` for each lead of the `waiting` claims that the group holds.

    `known` are the nodes that every tree is expected to hold already.
    """
    infectors = {claim.infector for claim in waiting} - known - {NOBODY}
    blanks = {claim.node for claim in waiting if claim.infector == NOBODY}
    for leads, rows in ((infectors, quiet[1:step]), (blanks, quiet[step : step + 1])):
        if leads:
            groups, held = _holding(scene, list(leads))
            plain = rows[:, groups]
            rows[:, groups] = np.minimum(plain * _GAIN_A_LEAD**held, _HIGHEST_LURE)


def favour_for(scene: Scene, quiet: Floats, batch: Sequence[Claim]) -> Floats:
    """A factor for each of the first reporter's groups: one infector has one group a step."""
    first = batch[0].node
    own = scene.node_groups[scene.node_start[first] : scene.node_start[first + 1]]
    if len(batch) == 1:
        return np.ones(len(own))
    groups, held = _holding(scene, [claim.node for claim in batch])
    left_out = held.max() - held[groups.searchsorted(own)]
    quietest = quiet[groups[held == held.max()]].max()
    favour: Floats = _COST_OF_LEAVING_ONE_OUT ** np.minimum(left_out, 20) / quietest
    return favour


def _holding(scene: Scene, nodes: list[int]) -> tuple[Indices, Indices]:
    """The groups that hold any of the nodes, and how many each holds."""
    held = np.zeros(len(scene.group_start) - 1, dtype=np.int32)
    groups = count_ties(scene.node_start, scene.node_groups, np.array(nodes, dtype=np.int32), held)
    groups.sort()
    return groups, held[groups]
