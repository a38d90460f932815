"""What the commands around the daemon share."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

if TYPE_CHECKING:
    from ssdh import Hypergraph, Plan

ConfigOption = Annotated[Path, Option("--config", "-c", help="The daemon's configuration file.")]
DEFAULT_CONFIG = Path("config.toml")


def plan_sensors(hypergraph: Hypergraph, ratio: float) -> Plan:
    """The daemon's planner, for a first start without a plan."""
    from ssdh_deploy_plan import make_plan

    return make_plan(hypergraph, ratio=ratio)
