"""Where to put the sensors, and how well they watch."""

from ssdh_deploy_plan.planner import make_plan
from ssdh_deploy_plan.strategies import STRATEGIES

__all__ = ["STRATEGIES", "make_plan"]
