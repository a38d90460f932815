"""The paper's placement: a group that holds m sensors gains log(m + 2) − log(m + 1) by one more."""

import numpy as np

from ssdh_deploy_plan.group_greedy import pick_greedily, unweighted
from ssdh_deploy_plan.request import Request


def place(request: Request) -> list[int]:
    held = np.arange(request.hypergraph.group_sizes.max())
    return pick_greedily(request, unweighted(request, np.log1p(1 / (held + 1))))
