"""The part of the hypergraph that is searched: all of a small one, else that around the reports."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from ssdh.arrays import Floats, Indices
from ssdh.evidence import NOBODY, Case
from ssdh.hypergraph import Hypergraph, gather_rows

MOST_INCIDENCES = 100_000
UNLISTED = -1


@dataclass(frozen=True, slots=True)
class Region:
    hypergraph: Hypergraph
    nodes: Indices
    """Each node's index in the whole hypergraph, ascending."""
    groups: Indices
    """Each group's index in the whole hypergraph, or UNLISTED."""
    groups_outside: Floats
    """How many of each node's groups were left out."""
    strangers: frozenset[int]
    """Reporters who share no group with the infector they name, by index in the whole."""

    def local(self, node: int) -> int:
        """A node's index here, or NOBODY."""
        place = int(self.nodes.searchsorted(node))
        return place if place < len(self.nodes) and self.nodes[place] == node else NOBODY


def find_region(whole: Hypergraph, cases: tuple[Case, ...]) -> Region:
    """An infector who shares no group with the reporter gets one: the file may be missing it."""
    unlisted: defaultdict[tuple[int, int], list[int]] = defaultdict(list)
    for step, node, infector in cases:
        if infector != NOBODY and not whole.share_a_group(node, infector):
            unlisted[step, infector].append(node)
    strangers = frozenset(node for nodes in unlisted.values() for node in nodes)

    if whole.incidence_count <= MOST_INCIDENCES:
        nodes = np.arange(whole.node_count, dtype=np.int32)
        groups = np.arange(whole.group_count, dtype=np.int32)
        if not unlisted:
            return Region(whole, nodes, groups, np.zeros(len(nodes)), strangers)
    else:
        nodes, groups = _surroundings(whole, cases)

    listed = gather_rows(whole.group_start, whole.group_nodes, groups)
    added = [[infector, *named] for (_, infector), named in unlisted.items()]
    if len(listed) == 0 and not added:
        added = [[int(nodes[0])]]
    members = nodes.searchsorted(np.concatenate([listed, *added])).astype(np.int32)
    sizes = np.concatenate([whole.group_sizes[groups], [len(group) for group in added]])
    part = Hypergraph.from_indices(("",) * len(nodes), sizes.astype(np.int64), members)
    inside = np.bincount(members[: len(listed)], minlength=len(nodes))
    groups = np.concatenate([groups, np.full(len(added), UNLISTED, dtype=np.int32)])
    return Region(
        part, nodes, groups, (whole.hyperdegrees[nodes] - inside).astype(float), strangers
    )


def _surroundings(whole: Hypergraph, cases: tuple[Case, ...]) -> tuple[Indices, Indices]:
    """Grow ring by ring. Of the ring that does not fit, take the groups that join most of it."""
    named = {node for case in cases for node in (case.node, case.infector)} - {NOBODY}
    ring = np.array(sorted(named), dtype=np.int32)
    has_node = np.zeros(whole.node_count, dtype=np.bool_)
    has_group = np.zeros(whole.group_count, dtype=np.bool_)
    has_node[ring] = True
    room, first_ring = MOST_INCIDENCES, True
    while len(ring) and room > 0:
        touched = gather_rows(whole.node_start, whole.node_groups, ring)
        groups, ties = np.unique(touched[~has_group[touched]], return_counts=True)
        sizes = whole.group_sizes[groups]
        fits = sizes.sum() <= room
        if not (fits or first_ring):
            order = np.argsort(-ties, kind="stable")
            order = order[np.cumsum(sizes[order]) <= room]
            groups = groups[order[ties[order] > 1]]
        has_group[groups] = True
        members = whole.members_of_any(groups)
        ring = members[~has_node[members]]
        has_node[ring] = True
        room, first_ring = room - int(sizes.sum()), False
    return np.flatnonzero(has_node).astype(np.int32), np.flatnonzero(has_group).astype(np.int32)
