"""The paper's SI model.

Steps are synchronous. In each, every infected node picks one of its groups uniformly and infects
each susceptible member with probability λ. Of several who infect a node, one is drawn uniformly.
"""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from ssdh.arrays import Indices, Integers, Mask
from ssdh.compiled import kernel
from ssdh.errors import InputError
from ssdh.evidence import NOBODY
from ssdh.hypergraph import Hypergraph

NEVER = -1
_MOST_DRAWS = 2_000


@dataclass(frozen=True, slots=True)
class Spread:
    """A run ends with the step that infects the share `theta` of all nodes, or at `max_steps`."""

    infection_rate: float = 0.5
    theta: float = 0.1
    max_steps: int = 50

    def __post_init__(self) -> None:
        for name, value in (("the infection rate", self.infection_rate), ("theta", self.theta)):
            if not 0 < value <= 1:
                raise InputError(f"{name} must be above 0 and at most 1, not {value:g}")
        if not 1 <= self.max_steps <= 100_000:
            raise InputError(f"the most steps must be from 1 to 100,000, not {self.max_steps}")

    def size_to_reach(self, node_count: int) -> int:
        """The source alone is no outbreak, however small the hypergraph."""
        return max(2, math.ceil(Fraction(str(self.theta)) * node_count))


@dataclass(frozen=True, slots=True)
class Cascade:
    """One outbreak in full, by node index."""

    infected: Indices
    """In order of infection, from the source."""
    times: Indices
    """Every node's step of infection, or NEVER."""
    infectors: Indices
    """Every node's infector, or NOBODY."""
    last_step: int

    @property
    def source(self) -> int:
        return int(self.infected[0])


def spread_from(
    hypergraph: Hypergraph, source: int, spread: Spread, rng: np.random.Generator
) -> Cascade:
    """One run from a given source, whether or not it reaches θ."""
    times = np.full(hypergraph.node_count, NEVER, dtype=np.int32)
    infectors = np.full(hypergraph.node_count, NOBODY, dtype=np.int32)
    infected, last_step = _run(
        hypergraph.node_start,
        hypergraph.node_groups,
        hypergraph.group_start,
        hypergraph.group_nodes,
        int(source),
        float(spread.infection_rate),
        spread.size_to_reach(hypergraph.node_count),
        spread.max_steps,
        rng,
        times,
        infectors,
    )
    return Cascade(infected, times, infectors, last_step)


def draw_cascade(
    hypergraph: Hypergraph, is_sensor: Mask, spread: Spread, rng: np.random.Generator
) -> Cascade:
    """A run from a source that is uniform over non-sensors, drawn again until it reaches θ.

    >>> chain = Hypergraph.from_groups([[0, 1], [1, 2]])
    >>> certain = Spread(infection_rate=1, theta=0.5)
    >>> draw_cascade(chain, chain.mask_of([1, 2]), certain, np.random.default_rng(0)).times.tolist()
    [0, 1, -1]
    """
    sources = np.flatnonzero(~is_sensor)
    if len(sources) == 0:
        raise InputError("every node is a sensor, so none is left to be the source")
    needed, largest = spread.size_to_reach(hypergraph.node_count), 0
    for _ in range(_MOST_DRAWS):
        cascade = spread_from(hypergraph, sources[rng.integers(len(sources))], spread, rng)
        if len(cascade.infected) >= needed:
            return cascade
        largest = max(largest, len(cascade.infected))
    raise InputError(
        f"none of {_MOST_DRAWS:,} outbreaks reached {needed:,} nodes (theta {spread.theta:g}) in "
        f"{spread.max_steps} steps; the largest reached {largest:,}. "
        "Lower --theta, or raise --infection-rate or --max-steps",
        "no_outbreak",
    )


@kernel
def _run(
    node_start: Integers,
    node_groups: Indices,
    group_start: Integers,
    group_nodes: Indices,
    source: int,
    rate: float,
    needed: int,
    max_steps: int,
    rng: np.random.Generator,
    times: Indices,
    infectors: Indices,
) -> tuple[Indices, int]:
    infected = np.empty(len(times), dtype=np.int32)
    picked = np.empty(len(times), dtype=np.int64)
    infected[0], times[source] = source, 0
    total, step = 1, 0
    if node_start[source] == node_start[source + 1]:
        return infected[:1].copy(), step
    while total < needed and step < max_steps:
        step += 1
        active = total
        for place in range(active):
            first, last = node_start[infected[place]], node_start[infected[place] + 1]
            picked[place] = node_groups[first + int(rng.random() * (last - first))]
        # Those who picked one group act together, so a giant group is walked once a step.
        order = np.argsort(picked[:active], kind="mergesort")
        rivals = np.zeros(len(times), dtype=np.int32)
        begin = 0
        while begin < active:
            group, end = picked[order[begin]], begin + 1
            while end < active and picked[order[end]] == group:
                end += 1
            for member in group_nodes[group_start[group] : group_start[group + 1]]:
                if times[member] != NEVER and times[member] != step:
                    continue
                hits = (
                    int(rng.random() < rate)
                    if end - begin == 1
                    else rng.binomial(end - begin, rate)
                )
                if hits == 0:
                    continue
                if times[member] == NEVER:
                    times[member], infected[total] = step, member
                    total += 1
                rivals[member] += hits
                if rng.random() * rivals[member] < hits:
                    infectors[member] = infected[order[begin + int(rng.random() * (end - begin))]]
            begin = end
    return infected[:total].copy(), step
