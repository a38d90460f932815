"""The questions that detectors ask about distance, and the cache of their answers."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from hashlib import blake2b

import numpy as np

from ssdh.arrays import Floats, Indices, Integers
from ssdh.cache import BoundedCache
from ssdh.hypergraph import Hypergraph
from ssdh.paths import search
from ssdh.paths.lengths import COST_UNIT, Lengths, prepare_lengths

UNREACHABLE = 2**30


class Distances:
    """Safe across threads. Out of reach is UNREACHABLE hops and an infinite cost.

    >>> chain = Distances(Hypergraph.from_groups([[0, 1], [1, 2], [2, 3]]))
    >>> chain.hops_from(0).tolist(), chain.within(3, 1).tolist()
    ([0, 1, 2, 3], [2, 3])
    """

    def __init__(self, hypergraph: Hypergraph, cache_bytes: int = 32 * 2**20) -> None:
        self.hypergraph = hypergraph
        self.cache = BoundedCache(cache_bytes)
        self._links = search.links_of(hypergraph)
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
        lengths = self._measure(self._lengths.hops, sources, targets)
        return np.minimum(lengths // 2, UNREACHABLE).astype(np.int32)

    def _costs(self, sources: Indices, targets: Indices) -> Floats:
        lengths = self._measure(self._lengths.costs, sources, targets)
        toll = self._lengths.costs.toll
        costs = (lengths + toll[sources] - toll[targets][:, None]) * (COST_UNIT / 2)
        return np.where(lengths >= search.FAR, np.inf, costs)

    def _measure(self, metric: search.Metric, sources: Indices, targets: Indices) -> Integers:
        # Fresh copies have one layout, so the search is compiled once.
        hubs, spokes = (np.array(nodes, dtype=np.int32) for nodes in (targets, sources))
        flipped = len(spokes) < len(hubs)
        if flipped:
            hubs, spokes = spokes, hubs
        lengths = np.empty((len(hubs), len(spokes)), dtype=np.int64)
        waiting = np.empty(len(spokes), dtype=np.int64)
        with self._workspace() as workspace:
            search.measure(self._lengths.links, metric, workspace, hubs, spokes, waiting, lengths)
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
    def _lengths(self) -> Lengths:
        with self._workspace() as workspace:
            return prepare_lengths(self.hypergraph, self._links, workspace)
