"""Sensors drawn uniformly, as GMLA places them."""

import numpy as np

from ssdh_deploy_plan.request import Request


def place(request: Request) -> list[int]:
    picks: list[int] = request.rng.permutation(np.flatnonzero(request.free)).tolist()
    return picks[: request.count]
