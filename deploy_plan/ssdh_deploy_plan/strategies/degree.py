"""The nodes with the most distinct neighbours. The first id wins a tie."""

import numpy as np

from ssdh_deploy_plan.request import Request
from ssdh_deploy_plan.structure import degrees


def place(request: Request) -> list[int]:
    order = np.argsort(-degrees(request.hypergraph), kind="stable")
    picks: list[int] = order[request.free[order]][: request.count].tolist()
    return picks
