"""Compiled shortest-path searches. Vertex v is node v, and vertex N + g is group g.

These share one file because numba's cache does not notice a change in another file's function.
"""

from typing import NamedTuple

import numpy as np

from ssdh.arrays import Indices, Integers, Mask
from ssdh.compiled import kernel, lean_kernel

FAR = 2**61
UNREACHED_HOPS = 2**30
_QUEUED, _TOUCHED = 0, 1
_FIRST_BUDGET_A_SPOKE = 64
# Finding a node's shortcuts ahead of time may take this many steps for each of its groups.
_MOST_WORK_AHEAD = 1_000


class Links(NamedTuple):
    node_start: Integers
    node_groups: Indices
    group_start: Integers
    group_nodes: Indices


class Metric(NamedTuple):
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
            np.zeros(2, dtype=np.int64),
        )
        for _ in range(2)
    )
    return Workspace(ball, probe, *np.zeros((3, node_count), dtype=np.int32))


@kernel
def measure(
    links: Links, metric: Metric, work: Workspace, hubs: Indices, spokes: Indices, out: Integers
) -> None:
    """The length between each hub and each spoke, FAR where there is no path.

    A ball grows around the hub, and a small search from each spoke goes to meet it. Whenever those
    run out of budget the budget grows, so neither side does much more work than the other.
    """
    waiting = np.empty(len(spokes), dtype=np.int64)
    for row in range(len(hubs)):
        _offer(work.ball, hubs[row], 0)
        for column in range(len(spokes)):
            waiting[column] = column
        left = len(spokes)
        budget = _FIRST_BUDGET_A_SPOKE * left
        while left:
            _advance(links, metric, work, work.ball, work.probe, FAR, FAR, budget)
            radius = _radius(work.ball)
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
    toll, length, other_length = metric.toll, front.length, other.length
    node_count = len(toll)
    meeting = radius < FAR
    slack = radius if meeting else 0
    while front.counts[_QUEUED] and front.keys[0] + slack < best:
        vertex, here = front.heap[0], front.keys[0]
        is_group = vertex >= node_count
        if is_group:
            first, last = group_start[vertex - node_count], group_start[vertex - node_count + 1]
        else:
            first, last = node_start[vertex], node_start[vertex + 1]
        budget -= last - first + 1
        if budget < 0:
            break
        _pop(front)
        extra = 0
        if not is_group:
            if metric.stored[vertex]:
                extra = metric.shortcut_start[vertex + 1] - metric.shortcut_start[vertex]
            else:
                extra = _find_shortcuts(links, work, vertex)
            budget -= extra
        for edge in range(first, last + extra):
            if is_group:
                there = group_nodes[edge]
                reach = here + toll[there]
            elif edge < last:
                there = node_groups[edge] + node_count
                reach = here + toll[vertex]
            else:
                if metric.stored[vertex]:
                    slot = metric.shortcut_start[vertex] + edge - last
                    there, shared = metric.shortcut_to[slot], metric.shortcut_shared[slot]
                else:
                    there, shared = work.partners[edge - last], work.shared[edge - last]
                reach = here + toll[vertex] + toll[there] - 2 * metric.discount[shared]
            if meeting:
                best = min(best, reach + other_length[there])
            if reach + slack < best and reach < length[there]:
                _offer(front, there, reach)
    return best


@lean_kernel
def _radius(front: Front) -> int:
    radius: int = front.keys[0] if front.counts[_QUEUED] else FAR
    return radius


@lean_kernel
def _offer(front: Front, vertex: int, length: int) -> None:
    heap, keys, place, counts = front.heap, front.keys, front.place, front.counts
    if front.length[vertex] == FAR:
        front.touched[counts[_TOUCHED]] = vertex
        counts[_TOUCHED] += 1
        slot = counts[_QUEUED]
        counts[_QUEUED] += 1
    else:
        slot = place[vertex]
    front.length[vertex] = length
    while slot > 0 and keys[(slot - 1) >> 1] > length:
        parent = (slot - 1) >> 1
        heap[slot], keys[slot] = heap[parent], keys[parent]
        place[heap[slot]] = slot
        slot = parent
    heap[slot], keys[slot], place[vertex] = vertex, length, slot


@lean_kernel
def _pop(front: Front) -> None:
    heap, keys, place = front.heap, front.keys, front.place
    front.counts[_QUEUED] -= 1
    size = front.counts[_QUEUED]
    vertex, key = heap[size], keys[size]
    slot, child = 0, 1
    while child < size:
        child += child + 1 < size and keys[child + 1] < keys[child]
        if keys[child] >= key:
            break
        heap[slot], keys[slot] = heap[child], keys[child]
        place[heap[slot]] = slot
        slot, child = child, 2 * child + 1
    heap[slot], keys[slot], place[vertex] = vertex, key, slot


@lean_kernel
def _clear(front: Front) -> None:
    for position in range(front.counts[_TOUCHED]):
        front.length[front.touched[position]] = FAR
    front.counts[_QUEUED] = front.counts[_TOUCHED] = 0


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
def _find_shortcuts(links: Links, work: Workspace, node: int) -> int:
    """Put those who share two or more groups with a node in `work`, and return how many."""
    node_start, node_groups, group_start, group_nodes = links
    tally, partners = work.tally, work.partners
    largest, others = _largest_group(links, node)
    if others == 0:
        return 0
    low, high = group_start[largest], group_start[largest + 1]
    # A partner is in some other group too, so a giant group is only ever looked up in.
    giant = high - low > 8 * others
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
        if shared > 1 and member != node:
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
    links: Links, work: Workspace, room: int
) -> tuple[Mask, Integers, Indices, Indices]:
    """List each node's shortcuts, as far as time and memory linear in the incidences allow."""
    node_count = len(links.node_start) - 1
    stored = np.zeros(node_count, dtype=np.bool_)
    start = np.zeros(node_count + 1, dtype=np.int64)
    # Pages that are never written take no memory.
    to, shared = np.empty(room, dtype=np.int32), np.empty(room, dtype=np.int32)
    used = 0
    for node in range(node_count):
        hyperdegree = links.node_start[node + 1] - links.node_start[node]
        if _largest_group(links, node)[1] <= min(_MOST_WORK_AHEAD * hyperdegree, room - used):
            stored[node] = True
            for position in range(_find_shortcuts(links, work, node)):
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
