"""The arguments that name input files, shared by every command that reads one."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from ssdh.hypergraph import Hypergraph

HypergraphArgument = Annotated[
    Path, typer.Argument(metavar="HYPERGRAPH", help="A file of who is in which group.")
]
ReportsArgument = Annotated[Path, typer.Argument(metavar="REPORTS", help="A file of reports.")]
PlanOption = Annotated[
    Path, typer.Option("--plan", help="A plan file, or a list of sensor ids, one a line.")
]


def load_hypergraph(path: Path) -> Hypergraph:
    from ssdh.formats.hypergraphs import read_hypergraph

    return read_hypergraph(path)
