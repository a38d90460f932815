"""`ssdh info`: the size and shape of a hypergraph."""

import json
from dataclasses import asdict
from typing import Annotated

from typer import Option

from ssdh.formats.options import ReadOptions
from ssdh_cli.inputs import HypergraphArgument, reads


@reads("hypergraph")
def info(
    hypergraph: HypergraphArgument,
    as_json: Annotated[bool, Option("--json", help="Print one JSON object.")] = False,
    *,
    reading: ReadOptions,
) -> None:
    """Show a hypergraph's size and shape, and how its file was read."""
    from ssdh.formats.hypergraphs import examine_hypergraph
    from ssdh_deploy_plan.structure import structure_of

    network, format, description = examine_hypergraph(hypergraph, reading)
    facts = asdict(structure_of(network))
    if as_json:
        origin = {"fingerprint": network.fingerprint, "format": format, "read_as": description}
        print(json.dumps(facts | origin))
        return
    for name, value in facts.items():
        shown = f"{value:,.2f}" if isinstance(value, float) else f"{value:,}"
        print(f"{name.replace('_', ' '):<18} {shown}")
    print(f"{'fingerprint':<18} {network.fingerprint[:12]}")
    print(f"{'read as':<18} {description}")
