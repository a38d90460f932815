"""Placement that aims at finding the source: the first-step rule, then annealing and swaps.

A source is found if its first step infects a sensor. Failing that, an oracle finds it when none of
the likelier members of its group was infected in that step (see `first_step`). The objective is the
chance of the first, plus most of what the oracle adds. With all of that it is the ceiling, but for
the change of ranks at later steps.
"""

import numpy as np

from ssdh.hypergraph import Hypergraph
from ssdh_deploy_plan.annealing import Loss, anneal, layout_of, swap, total_loss
from ssdh_deploy_plan.first_step import group_chances, idle_chances
from ssdh_deploy_plan.group_greedy import Gains, pick_greedily
from ssdh_deploy_plan.request import Request

# How much of the oracle's gain a detector makes, if the source spreads at once and if it waits.
TRUST_AT_ONCE, TRUST_LATER = 0.8, 0.6
_EFFORT_AN_INCIDENCE, _MOST_EFFORT = 1_000, 200_000_000
_WORTHLESS = 1e-9


def place(request: Request) -> list[int]:
    hypergraph = request.hypergraph
    loss = loss_for(hypergraph, request.infection_rate, TRUST_AT_ONCE, TRUST_LATER)
    is_sensor = np.zeros(hypergraph.node_count, dtype=np.bool_)
    is_sensor[[*request.kept, *first_step_picks(request)]] = True
    movable = np.flatnonzero(request.free).astype(np.int32)
    effort = min(_EFFORT_AN_INCIDENCE * hypergraph.incidence_count, _MOST_EFFORT)

    greedy, annealed = layout_of(loss, is_sensor), layout_of(loss, is_sensor)
    price = -greedy.change.min(where=request.free & ~is_sensor, initial=0)
    if price > _WORTHLESS:
        anneal(loss, annealed, movable, price, effort, request.rng)
    best = min(greedy, annealed, key=lambda layout: total_loss(loss, layout))
    swap(loss, best, movable, effort)

    chosen = movable[best.is_sensor[movable]]
    most_missed_first: list[int] = chosen[np.argsort(-best.change[chosen], kind="stable")].tolist()
    return most_missed_first


def first_step_picks(request: Request) -> list[int]:
    """Greedily lower the chance that a non-sensor's first step reaches no sensor."""
    hypergraph, rate = request.hypergraph, request.infection_rate
    chance = group_chances(hypergraph)
    traffic = np.add.reduceat(chance[hypergraph.group_nodes], hypergraph.group_start[:-1])
    unseen = (1 - rate) ** np.arange(hypergraph.group_sizes.max())
    return pick_greedily(request, Gains(unseen, rate * traffic, (1 - rate) * chance, rate * chance))


def loss_for(hypergraph: Hypergraph, rate: float, trust_at_once: float, trust_later: float) -> Loss:
    """The expected number of missed sources, if each non-sensor began one outbreak."""
    idle = idle_chances(hypergraph, rate)
    can_spread = idle < 1 - _WORTHLESS
    chance = group_chances(hypergraph) * can_spread
    retries = can_spread * idle / np.maximum(1 - idle, _WORTHLESS)
    recovered = chance * (trust_at_once + trust_later * retries)

    place_of = np.argsort(np.argsort(-chance * (1 + retries), kind="stable"))
    groups = np.repeat(np.arange(hypergraph.group_count), hypergraph.group_sizes)
    order = np.argsort(groups * hypergraph.node_count + place_of[hypergraph.group_nodes])
    return Loss(
        hypergraph.node_start,
        hypergraph.node_groups,
        hypergraph.group_start,
        ranked_members=hypergraph.group_nodes[order],
        stake=chance * (1 + trust_later * retries),
        recovered=recovered,
        own=(trust_at_once - trust_later) * idle * can_spread,
        powers=(1 - rate) ** np.arange(hypergraph.group_sizes.max() + 1),
    )
