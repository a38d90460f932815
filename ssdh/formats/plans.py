"""Plan files, and plain lists of node ids."""

import json
from typing import Any

from ssdh.errors import InputError, quoted
from ssdh.formats.text import FilePath, read_text, write_text
from ssdh.hypergraph import Hypergraph
from ssdh.ids import clean_id
from ssdh.plan import Plan

PLAN_FORMAT = 1


def read_plan(path: FilePath, hypergraph: Hypergraph) -> Plan:
    """A plan file made for this hypergraph, or a list of sensor ids, one a line."""
    text = read_text(path)
    try:
        if text.lstrip().startswith("{"):
            plan = _parse_plan(text, hypergraph)
        else:
            plan = Plan(_parse_list(text, hypergraph, "sensor"))
        if not plan.sensors:
            raise InputError("it lists no sensors")
    except InputError as error:
        raise error.at(path) from None
    return plan


def read_node_list(path: FilePath, hypergraph: Hypergraph) -> tuple[str, ...]:
    """The distinct ids in a list, one a line, or the sensors in a plan file for any hypergraph."""
    text = read_text(path)
    try:
        if text.lstrip().startswith("{"):
            return _known(_plan_fields(text)["sensors"], hypergraph)
        return _parse_list(text, hypergraph, "node")
    except InputError as error:
        raise error.at(path) from None


def write_plan(plan: Plan, path: FilePath, *, mode: int = 0o666) -> None:
    fields = {
        "format_version": PLAN_FORMAT,
        "hypergraph": plan.hypergraph_name,
        "fingerprint": plan.fingerprint,
        "strategy": plan.strategy,
        "sensors": plan.sensors,
    }
    write_text(path, json.dumps(fields, indent=1, ensure_ascii=False) + "\n", mode=mode)


def _plan_fields(text: str) -> dict[str, Any]:
    try:
        fields: dict[str, Any] = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"not JSON: {error}", "not_json") from None
    version = fields.get("format_version", PLAN_FORMAT)
    if version != PLAN_FORMAT:
        raise InputError(f"plan format {quoted(version)} needs a newer ssdh", "newer_format")
    if not isinstance(fields.get("sensors"), list):
        raise InputError('a plan file needs a list named "sensors"')
    return fields


def _parse_plan(text: str, hypergraph: Hypergraph) -> Plan:
    fields = _plan_fields(text)
    fingerprint, name = fields.get("fingerprint"), fields.get("hypergraph")
    if fingerprint not in (None, hypergraph.fingerprint):
        made_for = f"{quoted(name)}, " if name else ""
        raise InputError(
            f"this plan was made for another hypergraph ({made_for}fingerprint "
            f"{str(fingerprint)[:12]}, not {hypergraph.fingerprint[:12]}); "
            "plan again, with --keep and this file to keep its sensors",
            "wrong_hypergraph",
        )
    return Plan(_known(fields["sensors"], hypergraph), fingerprint, fields.get("strategy"), name)


def _known(sensors: list[object], hypergraph: Hypergraph) -> tuple[str, ...]:
    indices = (hypergraph.index_of(clean_id(sensor), "sensor") for sensor in sensors)
    return tuple(hypergraph.nodes[node] for node in dict.fromkeys(indices))


def _parse_list(text: str, hypergraph: Hypergraph, role: str) -> tuple[str, ...]:
    found = []
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if line and (not line.startswith("#") or line in hypergraph.index):
            try:
                found.append(hypergraph.nodes[hypergraph.index_of(clean_id(line), role)])
            except InputError as error:
                raise error.at(f"line {number}") from None
    return tuple(dict.fromkeys(found))
