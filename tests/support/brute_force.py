"""SSDH straight from its definition, with all-pairs tables, to check the real one against."""

import math
from itertools import product


def all_pairs(nodes, step):
    table = {(a, b): 0 if a == b else step(a, b) for a, b in product(nodes, nodes)}
    for via, a, b in product(nodes, nodes, nodes):
        table[a, b] = min(table[a, b], table[a, via] + table[via, b])
    return table


def hops_and_costs(groups):
    groups = [set(group) for group in groups]
    nodes = sorted(set().union(*groups))

    def shared(a, b):
        return sum(a in group and b in group for group in groups)

    def cost(a, b):
        return math.log(1 + shared(a, a)) - math.log(1 + shared(a, b)) if shared(a, b) else math.inf

    return all_pairs(nodes, lambda a, b: 1 if shared(a, b) else math.inf), all_pairs(nodes, cost)


def screen(groups, sensors, first, hops, geometric_from):
    """`first` holds the earliest (sensor, time, infector) triples."""
    time = first[0][1]
    named = {infector for _, _, infector in first if infector is not None}
    if time == 0:
        return {sensor for sensor, _, _ in first}, False
    if time == 1 and named:
        return named, False
    others = {node for group in groups for node in group} - set(sensors)
    limits = [(node, time - 1) for node in named]
    limits += [(sensor, time) for sensor, _, infector in first if infector is None]
    found = {c for c in others if all(hops[c, node] <= limit for node, limit in limits)}
    if time == 2 and named:
        found &= {node for group in groups if named <= set(group) for node in group}
    if not found:
        for reach in (limits, [(node, 10**6) for node, _ in limits]):
            counts = {c: sum(hops[c, node] <= limit for node, limit in reach) for c in others}
            if any(counts.values()):
                return {c for c in others if counts[c] == max(counts.values())}, True
        return {node for node, _ in limits}, True
    if time < geometric_from:
        return found, False
    direct = {
        c for c in found if any(i is None or hops[c, o] == hops[c, i] + 1 for o, _, i in first)
    }
    return (direct, False) if direct else (found, True)


def brute_force_ssdh(groups, sensors, reports, beta=0.5, geometric_from=3):
    """([(node, score), ...] best first, relaxed), for integer ids."""
    hops, costs = hops_and_costs(groups)
    node_count = len({node for group in groups for node in group})
    earliest = min(time for _, time, _ in reports)
    first = [report for report in reports if report[1] == earliest]
    candidates, relaxed = screen(groups, sensors, first, hops, geometric_from)

    def length(a, b):
        return (
            node_count if hops[a, b] == math.inf else beta * hops[a, b] + (1 - beta) * costs[a, b]
        )

    scores = {
        c: sum(length(c, o if i is None else i) / time for o, time, i in reports if time)
        for c in candidates
    }
    return sorted(scores.items(), key=lambda item: (round(item[1], 8), item[0])), relaxed
