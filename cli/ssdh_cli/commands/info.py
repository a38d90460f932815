"""`ssdh info`: the size and shape of a hypergraph."""

import json
from dataclasses import asdict
from typing import Annotated

from typer import Option

from ssdh_cli.inputs import HypergraphArgument, load_hypergraph


def info(
    hypergraph: HypergraphArgument,
    as_json: Annotated[bool, Option("--json", help="Print one JSON object.")] = False,
) -> None:
    """Show a hypergraph's size and shape."""
    from ssdh_deploy_plan.structure import structure_of

    network = load_hypergraph(hypergraph)
    facts = asdict(structure_of(network))
    if as_json:
        print(json.dumps(facts | {"fingerprint": network.fingerprint}))
        return
    for name, value in facts.items():
        shown = f"{value:,.2f}" if isinstance(value, float) else f"{value:,}"
        print(f"{name.replace('_', ' '):<18} {shown}")
    print(f"{'fingerprint':<18} {network.fingerprint[:12]}")
