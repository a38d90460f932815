"""The questions that detectors ask about distance, and the cache of their answers.

The paper's step cost ℓ(u → v) = log(1 + k_u) − log(1 + shared groups) is directed. Writing
c_u = log((1 + k_u) / 2), twice the cost of a path from a to b is an undirected length plus
c_a − c_b. In that length a node lies c_u from each of its groups, and pairs that share several
groups have a shortcut. So one search over the incidence structure serves both directions, and with
a length of 1 from node to group it counts hops as well.
"""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from hashlib import blake2b

import numpy as np

from ssdh.arrays import Floats, Indices, Integers
from ssdh.cache import BoundedCache
from ssdh.hypergraph import Hypergraph
from ssdh.paths import search

UNREACHABLE = search.UNREACHED_HOPS
_COST_UNIT = 2.0**-38
_SHORTCUTS_AN_INCIDENCE = 8


class Distances:
    """Safe across threads. Out of reach is UNREACHABLE hops and an infinite cost.

    >>> chain = Distances(Hypergraph.from_groups([[0, 1], [1, 2], [2, 3]]))
    >>> chain.hops_from(0).tolist(), chain.within(3, 1).tolist()
    ([0, 1, 2, 3], [2, 3])
    """

    def __init__(self, hypergraph: Hypergraph, cache_bytes: int = 32 * 2**20) -> None:
        self.hypergraph = hypergraph
        self.cache = BoundedCache(cache_bytes)
        self._links = search.Links(
            hypergraph.node_start,
            hypergraph.node_groups,
            hypergraph.group_start,
            hypergraph.group_nodes,
        )
        self._idle_workspaces: list[search.Workspace] = []

    def warm_up(self) -> None:
        one = np.zeros(1, dtype=np.int32)
        self.between(one, [0])
        self.within(0, 0)

    def within(self, node: int, hops: int) -> Indices:
        """The nodes at most `hops` from a node, ascending, itself included."""
        return np.sort(self._flood(node, hops)[0])

    def hops_from(self, node: int) -> Indices:
        """Hops between a node and every node. Read-only."""
        row: Indices | None = self.cache.get(("hops", node))
        if row is None:
            reached, hops = self._flood(node, UNREACHABLE)
            row = np.full(self.hypergraph.node_count, UNREACHABLE, dtype=np.int32)
            row[reached] = hops
            row.flags.writeable = False
            self.cache.put(("hops", node), row, row.nbytes)
        return row

    def costs_to(self, node: int) -> Floats:
        """The least path cost from every node to this one. Read-only."""
        row: Floats | None = self.cache.get(("costs", node))
        if row is None:
            everyone = np.arange(self.hypergraph.node_count, dtype=np.int32)
            row = self._costs(everyone, np.array([node], dtype=np.int32))[0]
            row.flags.writeable = False
            self.cache.put(("costs", node), row, row.nbytes)
        return row

    def hops(self, nodes: Indices, target: int) -> Indices:
        """Hops between each of some nodes and one target."""
        row: Indices = self._hops(nodes, np.array([target], dtype=np.int32))[0]
        return row

    def between(self, sources: Indices, targets: Sequence[int]) -> tuple[Indices, Floats]:
        """Hops and path costs from each source to each target: a row a target."""
        digest = blake2b(sources.tobytes(), digest_size=16).digest()
        rows = {target: self.cache.get((digest, target)) for target in targets}
        new = np.array([target for target, row in rows.items() if row is None], dtype=np.int32)
        if len(new):
            found = zip(
                new.tolist(), self._hops(sources, new), self._costs(sources, new), strict=True
            )
            for target, hops, costs in found:
                rows[target] = (hops.copy(), costs.copy())
                self.cache.put((digest, target), rows[target], hops.nbytes + costs.nbytes)
        return np.array([rows[t][0] for t in targets]), np.array([rows[t][1] for t in targets])

    def _hops(self, sources: Indices, targets: Indices) -> Indices:
        lengths = self._lengths(self._hop_metric, sources, targets)
        return np.minimum(lengths // 2, UNREACHABLE).astype(np.int32)

    def _costs(self, sources: Indices, targets: Indices) -> Floats:
        lengths = self._lengths(self._cost_metric, sources, targets)
        toll = self._cost_metric.toll
        costs = (lengths + toll[sources] - toll[targets][:, None]) * (_COST_UNIT / 2)
        return np.where(lengths >= search.FAR, np.inf, costs)

    def _lengths(self, metric: search.Metric, sources: Indices, targets: Indices) -> Integers:
        # Fresh copies have one layout, so the search is compiled once.
        hubs, spokes = (np.array(nodes, dtype=np.int32) for nodes in (targets, sources))
        flipped = len(spokes) < len(hubs)
        if flipped:
            hubs, spokes = spokes, hubs
        lengths = np.empty((len(hubs), len(spokes)), dtype=np.int64)
        with self._workspace() as workspace:
            search.measure(self._links, metric, workspace, hubs, spokes, lengths)
        return lengths.T if flipped else lengths

    def _flood(self, node: int, hops: int) -> tuple[Indices, Indices]:
        with self._workspace() as workspace:
            return search.flood(self._links, workspace.ball, int(node), int(hops))

    @contextmanager
    def _workspace(self) -> Iterator[search.Workspace]:
        try:
            workspace = self._idle_workspaces.pop()
        except IndexError:
            workspace = search.new_workspace(
                self.hypergraph.node_count, self.hypergraph.group_count
            )
        yield workspace
        self._idle_workspaces.append(workspace)

    @cached_property
    def _hop_metric(self) -> search.Metric:
        nodes = self.hypergraph.node_count
        no_rows, nothing = np.zeros(nodes + 1, dtype=np.int64), np.zeros(0, dtype=np.int32)
        stored = np.ones(nodes, dtype=np.bool_)
        return search.Metric(np.ones(nodes, np.int64), no_rows, stored, no_rows, nothing, nothing)

    @cached_property
    def _cost_metric(self) -> search.Metric:
        hyperdegrees = self.hypergraph.hyperdegrees
        logs = _additive_logs(int(hyperdegrees.max()) + 1)
        discount = np.maximum(logs[1:] - logs[2], 0)
        room = _SHORTCUTS_AN_INCIDENCE * self.hypergraph.incidence_count
        with self._workspace() as workspace:
            shortcuts = search.store_shortcuts(self._links, workspace, room)
        return search.Metric(discount[hyperdegrees], discount, *shortcuts)


def _additive_logs(largest: int) -> Integers:
    """log n in whole units, summed over prime factors so that equal products tie exactly."""
    logs = np.zeros(largest + 1, dtype=np.int64)
    for number in range(2, largest + 1):
        if logs[number] == 0:
            power = number
            while power <= largest:
                logs[power::power] += round(math.log(number) / _COST_UNIT)
                power *= number
    return logs
