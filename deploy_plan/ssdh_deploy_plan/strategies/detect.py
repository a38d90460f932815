"""Placement that aims at finding the source."""

import numpy as np

from ssdh_deploy_plan.group_greedy import Gains, pick_greedily
from ssdh_deploy_plan.request import Request


def place(request: Request) -> list[int]:
    return first_step_picks(request)


def first_step_picks(request: Request) -> list[int]:
    """Greedily lower the chance that a non-sensor's first step reaches no sensor."""
    hypergraph, rate = request.hypergraph, request.infection_rate
    share = 1 / np.maximum(hypergraph.hyperdegrees, 1)
    traffic = np.add.reduceat(share[hypergraph.group_nodes], hypergraph.group_start[:-1])
    unseen = (1 - rate) ** np.arange(hypergraph.group_sizes.max())
    return pick_greedily(request, Gains(unseen, rate * traffic, (1 - rate) * share, rate * share))
