"""Compiled shortest-path searches. Vertex v is node v, and vertex N + g is group g.

These share one file because numba's cache does not notice a change in another file's function.
"""

from typing import NamedTuple

import numpy as np

from ssdh.arrays import Indices, Integers, Mask
from ssdh.compiled import inner_kernel, kernel, lean_kernel
from ssdh.hypergraph import Hypergraph

FAR = 2**61
_HEAD, _TAIL, _TOUCHED = 0, 1, 2
_FIRST_BUDGET_A_SPOKE = 64
# Finding a node's shortcuts ahead of time may take this many steps for each of its groups.
_MOST_WORK_AHEAD = 1_000


class Links(NamedTuple):
    node_start: Integers
    node_groups: Indices
    group_start: Integers
    group_nodes: Indices


def links_of(hypergraph: Hypergraph) -> Links:
    groups_of_nodes = (hypergraph.node_start, hypergraph.node_groups)
    return Links(*groups_of_nodes, hypergraph.group_start, hypergraph.group_nodes)


class Metric(NamedTuple):
    uniform: bool
    """All lengths are equal, so the heap can be a plain queue."""
    toll: Integers
    """The length between a node and any of its groups."""
    discount: Integers
    """By number of shared groups, half of what a shortcut saves."""
    stored: Mask
    """Whose shortcuts are listed below. The others' are found when needed."""
    shortcut_start: Integers
    shortcut_to: Indices
    shortcut_shared: Indices


class Front(NamedTuple):
    """One Dijkstra search. It is cleared by its list of touched vertices, never by a sweep."""

    length: Integers
    place: Indices
    """Where in the heap a vertex is."""
    heap: Indices
    keys: Integers
    touched: Indices
    counts: Integers


class Workspace(NamedTuple):
    ball: Front
    probe: Front
    tally: Indices
    partners: Indices
    shared: Indices


def new_workspace(node_count: int, group_count: int) -> Workspace:
    size = node_count + group_count
    ball, probe = (
        Front(
            np.full(size, FAR, dtype=np.int64),
            np.empty(size, dtype=np.int32),
            np.empty(size, dtype=np.int32),
            np.empty(size, dtype=np.int64),
            np.empty(size, dtype=np.int32),
            np.zeros(3, dtype=np.int64),
        )
        for _ in range(2)
    )
    return Workspace(ball, probe, *np.zeros((3, node_count), dtype=np.int32))


@lean_kernel
def measure(
    links: Links,
    metric: Metric,
    work: Workspace,
    hubs: Indices,
    spokes: Indices,
    waiting: Integers,
    out: Integers,
) -> None:
    """The length between each hub and each spoke, FAR where there is no path.

    A ball grows around the hub, and a small search from each spoke goes to meet it. Whenever those
    run out of budget the budget grows, so neither side does much more work than the other.
    `waiting` is scratch, as long as `spokes`.
    """
    for row in range(len(hubs)):
        _offer(work.ball, hubs[row], 0)
        for column in range(len(spokes)):
            waiting[column] = column
        left = len(spokes)
        budget = _FIRST_BUDGET_A_SPOKE * left
        while left:
            _advance(links, metric, work, work.ball, work.probe, FAR, FAR, budget)
            # A breadth-first label is final at once, so that ball is known one hop further.
            radius = _radius(work.ball) + 2 * metric.uniform
            share, credit, kept = budget // left, budget // 8, 0
            for position in range(left):
                column = waiting[position]
                best = work.ball.length[spokes[column]]
                done = best <= radius
                if not done and credit > 0:
                    _offer(work.probe, spokes[column], 0)
                    best = _advance(links, metric, work, work.probe, work.ball, radius, best, share)
                    done = _radius(work.probe) + radius >= best
                    _clear(work.probe)
                    # When most probes fail, growing the ball is cheaper than trying the rest.
                    credit += share if done else -share
                if done:
                    out[row, column] = best
                else:
                    waiting[kept] = column
                    kept += 1
            left = kept
            budget *= 2
        _clear(work.ball)


@lean_kernel
def _advance(
    links: Links,
    metric: Metric,
    work: Workspace,
    front: Front,
    other: Front,
    radius: int,
    best: int,
    budget: int,
) -> int:
    """Settle vertices until the budget is spent or no path can beat `best`; return the best.

    `radius` is how far `other` is settled, or FAR to search alone.
    """
    node_start, node_groups, group_start, group_nodes = links
    toll, counts, node_count = metric.toll, front.counts, len(metric.toll)
    slack = radius if radius < FAR else 0
    while counts[_HEAD] < counts[_TAIL] and front.keys[counts[_HEAD]] + slack < best:
        vertex, here = front.heap[counts[_HEAD]], front.keys[counts[_HEAD]]
        if vertex >= node_count:
            first, last = group_start[vertex - node_count], group_start[vertex - node_count + 1]
        else:
            first, last = node_start[vertex], node_start[vertex + 1]
        budget -= last - first + 1
        if budget < 0:
            break
        if metric.uniform:
            counts[_HEAD] += 1
        else:
            _pop(front)
        if vertex >= node_count:
            for node in group_nodes[first:last]:
                best = _relax(front, other, node, here + toll[np.uint32(node)], radius, best)
            continue

        here += toll[vertex]
        if metric.stored[vertex]:
            low, high = metric.shortcut_start[vertex], metric.shortcut_start[vertex + 1]
            partners, shared = metric.shortcut_to, metric.shortcut_shared
        else:
            low, high = 0, _find_shortcuts(links, work, vertex, 2)
            partners, shared = work.partners, work.shared
        budget -= high - low
        for slot in range(np.uint64(low), np.uint64(high)):
            saving = 2 * metric.discount[np.uint32(shared[slot])]
            reach = here + toll[np.uint32(partners[slot])] - saving
            best = _relax(front, other, partners[slot], reach, radius, best)
        for group in node_groups[first:last]:
            best = _relax(front, other, node_count + group, here, radius, best)
    return best


@inner_kernel
def _relax(front: Front, other: Front, vertex: int, length: int, radius: int, best: int) -> int:
    if length < front.length[np.uint32(vertex)]:
        if radius < FAR:
            best = min(best, length + other.length[np.uint32(vertex)])
            if length + radius >= best:
                return best
        _offer(front, vertex, length)
    return best


@inner_kernel
def _radius(front: Front) -> int:
    head = front.counts[_HEAD]
    radius: int = front.keys[head] if head < front.counts[_TAIL] else FAR
    return radius


@inner_kernel
def _offer(front: Front, vertex: int, length: int) -> None:
    # Unsigned indices spare the test for a negative one.
    heap, keys, place, one = front.heap, front.keys, front.place, np.uint64(1)
    if front.length[vertex] == FAR:
        slot = np.uint64(front.counts[_TAIL])
        front.counts[_TAIL] += 1
        front.touched[front.counts[_TOUCHED]] = vertex
        front.counts[_TOUCHED] += 1
    else:
        slot = np.uint64(place[vertex])
    front.length[vertex] = length
    while slot and keys[(slot - one) >> one] > length:
        parent = (slot - one) >> one
        heap[slot], keys[slot] = heap[parent], keys[parent]
        place[np.uint32(heap[slot])] = slot
        slot = parent
    heap[slot], keys[slot], place[vertex] = vertex, length, slot


@inner_kernel
def _pop(front: Front) -> None:
    heap, keys, place, one = front.heap, front.keys, front.place, np.uint64(1)
    front.counts[_TAIL] -= 1
    size = np.uint64(front.counts[_TAIL])
    vertex, key = heap[size], keys[size]
    slot, child = np.uint64(0), one
    while child < size:
        # The slot past the end still holds `key`, so it is safe to compare with.
        child += np.uint64(keys[child + one] < keys[child])
        if keys[child] >= key:
            break
        heap[slot], keys[slot] = heap[child], keys[child]
        place[np.uint32(heap[slot])] = slot
        slot, child = child, child + child + one
    heap[slot], keys[slot], place[vertex] = vertex, key, slot


@inner_kernel
def _clear(front: Front) -> None:
    for vertex in front.touched[: front.counts[_TOUCHED]]:
        front.length[vertex] = FAR
    front.counts[_HEAD] = front.counts[_TAIL] = front.counts[_TOUCHED] = 0


@lean_kernel
def _largest_group(links: Links, node: int) -> tuple[int, int]:
    """A node's largest group, and how many members its other groups have between them."""
    largest, largest_size, total = -1, 0, 0
    for edge in range(links.node_start[node], links.node_start[node + 1]):
        group = links.node_groups[edge]
        size = links.group_start[group + 1] - links.group_start[group]
        total += size
        if size > largest_size:
            largest, largest_size = group, size
    return largest, total - largest_size


@lean_kernel
def _find_shortcuts(links: Links, work: Workspace, node: int, least: int) -> int:
    """Put those who share at least `least` groups with a node in `work`, and return how many."""
    node_start, node_groups, group_start, group_nodes = links
    tally, partners = work.tally, work.partners
    largest, others = _largest_group(links, node)
    if largest < 0 or (others == 0 and least > 1):
        return 0
    low, high = group_start[largest], group_start[largest + 1]
    # A partner is in some other group too, so a giant group is only ever looked up in.
    giant = least > 1 and high - low > 8 * others
    seen = 0
    for edge in range(node_start[node], node_start[node + 1]):
        group = node_groups[edge]
        if not (giant and group == largest):
            for slot in range(group_start[group], group_start[group + 1]):
                member = group_nodes[slot]
                if tally[member] == 0:
                    partners[seen] = member
                    seen += 1
                tally[member] += 1
    found = 0
    for position in range(seen):
        member = partners[position]
        shared = tally[member] + (giant and _holds(group_nodes, low, high, member))
        tally[member] = 0
        if shared >= least and member != node:
            partners[found], work.shared[found] = member, shared
            found += 1
    return found


@lean_kernel
def _holds(ascending: Indices, low: int, high: int, value: int) -> bool:
    while high - low > 1:
        middle = (low + high) >> 1
        low, high = (middle, high) if ascending[middle] <= value else (low, middle)
    return bool(ascending[low] == value)


@kernel
def store_shortcuts(
    links: Links, work: Workspace, least: int, room: int
) -> tuple[Mask, Integers, Indices, Indices]:
    """List each node's shortcuts, as far as time and memory linear in the incidences allow.

    With `least` 1 every neighbour is listed, and `room` must hold them all.
    """
    node_count = len(links.node_start) - 1
    stored = np.zeros(node_count, dtype=np.bool_)
    start = np.zeros(node_count + 1, dtype=np.int64)
    # Pages that are never written take no memory.
    to, shared = np.empty(room, dtype=np.int32), np.empty(room, dtype=np.int32)
    used = 0
    for node in range(node_count):
        hyperdegree = links.node_start[node + 1] - links.node_start[node]
        effort = _largest_group(links, node)[1]
        if least == 1 or effort <= min(_MOST_WORK_AHEAD * hyperdegree, room - used):
            stored[node] = True
            for position in range(_find_shortcuts(links, work, node, least)):
                to[used], shared[used] = work.partners[position], work.shared[position]
                used += 1
        start[node + 1] = used
    return stored, start, to[:used].copy(), shared[:used].copy()


@kernel
def flood(links: Links, front: Front, origin: int, most_hops: int) -> tuple[Indices, Indices]:
    """Breadth first: the nodes within `most_hops` of the origin, nearest first, and their hops."""
    node_start, node_groups, group_start, group_nodes = links
    node_count = len(node_start) - 1
    length, queue, opened = front.length, front.heap, front.touched
    length[origin], queue[0] = 0, origin
    head, tail, opened_count = 0, 1, 0
    while head < tail < node_count and length[queue[head]] < most_hops:
        node = queue[head]
        head += 1
        for edge in range(node_start[node], node_start[node + 1]):
            group = node_groups[edge]
            if length[node_count + group] == FAR:
                length[node_count + group] = 0
                opened[opened_count] = node_count + group
                opened_count += 1
                for slot in range(group_start[group], group_start[group + 1]):
                    member = group_nodes[slot]
                    if length[member] == FAR:
                        length[member] = length[node] + 1
                        queue[tail] = member
                        tail += 1
    hops = np.empty(tail, dtype=np.int32)
    for position in range(tail):
        hops[position] = length[queue[position]]
        length[queue[position]] = FAR
    for position in range(opened_count):
        length[opened[position]] = FAR
    return queue[:tail].copy(), hops
