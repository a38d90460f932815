"""The lengths that the search runs on, for hops and for path costs.

The paper's step cost ℓ(u → v) = log(1 + k_u) − log(1 + shared groups) is directed. Writing
c_u = log((1 + k_u) / 2), twice the cost of a path from a to b is an undirected length plus
c_a − c_b. In that length a node lies c_u from each of its groups, and pairs that share several
groups have a shortcut. So one search over the incidence structure serves both directions, and with
a length of 1 from node to group it counts hops as well.
"""

import math
from typing import NamedTuple

import numpy as np

from ssdh.arrays import Integers
from ssdh.hypergraph import Hypergraph
from ssdh.paths.search import Links, Metric, Workspace, store_shortcuts

COST_UNIT = 2.0**-38
SHORTCUTS_AN_INCIDENCE = 12
# A small hypergraph of small groups is quicker to search by its pairs than by its groups.
MOST_PAIRS = 2**20


class Lengths(NamedTuple):
    links: Links
    hops: Metric
    costs: Metric


def prepare_lengths(hypergraph: Hypergraph, links: Links, workspace: Workspace) -> Lengths:
    logs = _additive_logs(int(hypergraph.hyperdegrees.max()) + 1)
    discount = np.maximum(logs[1:] - logs[2], 0)
    room = SHORTCUTS_AN_INCIDENCE * hypergraph.incidence_count
    by_pairs = hypergraph.group_sizes @ hypergraph.group_sizes <= min(room, MOST_PAIRS)
    shortcuts = store_shortcuts(links, workspace, 1 if by_pairs else 2, room)
    costs = Metric(False, discount[hypergraph.hyperdegrees], discount, *shortcuts)
    hops = Metric(True, np.ones_like(costs.toll), np.zeros_like(discount), *shortcuts)

    no_rows = np.zeros(hypergraph.node_count + 1, dtype=np.int64)
    if by_pairs:
        no_rows.flags.writeable = False
        return Lengths(links._replace(node_start=no_rows), hops, costs)
    hops = hops._replace(stored=np.ones_like(hops.stored), shortcut_start=no_rows)
    return Lengths(links, hops, costs)


def _additive_logs(largest: int) -> Integers:
    """log n in whole units, summed over prime factors so that equal products tie exactly."""
    logs = np.zeros(largest + 1, dtype=np.int64)
    for number in range(2, largest + 1):
        if logs[number] == 0:
            power = number
            while power <= largest:
                logs[power::power] += round(math.log(number) / COST_UNIT)
                power *= number
    return logs
