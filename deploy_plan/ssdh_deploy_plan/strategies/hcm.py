"""Hyperedge coverage maximisation: the node in the most groups that hold no sensor yet."""

import numpy as np

from ssdh_deploy_plan.group_greedy import pick_greedily, unweighted
from ssdh_deploy_plan.request import Request


def place(request: Request) -> list[int]:
    only_the_first = np.zeros(request.hypergraph.group_sizes.max())
    only_the_first[0] = 1
    return pick_greedily(request, unweighted(request, only_the_first), stop_at_zero=True)
