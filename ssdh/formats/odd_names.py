"""Notes on names that are read as written, but may be slips."""

import re
from collections.abc import Iterable

from ssdh.formats.source import Source
from ssdh.hypergraph import Hypergraph
from ssdh.ids import means_unknown, name_key

_BETWEEN_DIGITS = re.compile(r"(?<=[0-9])[\W_]+(?=[0-9])|^-(?=[0-9])")
_COLOUR_CODE = re.compile(r"\x1b\[[0-9;]*m")


def note_odd_names(source: Source, hypergraph: Hypergraph) -> None:
    group_names = hypergraph.group_names or ()
    _note_lookalikes(source, hypergraph.nodes, "ids")
    _note_lookalikes(source, group_names, "group names")
    roles = {"a node's id, also as an infector": hypergraph.nodes, "a group's name": group_names}
    for role, names in roles.items():
        for word in filter(means_unknown, names):
            source.note(f"{word!r} is read as {role}; if it means no value, use --missing {word}")


def _note_lookalikes(source: Source, names: Iterable[str], kind: str) -> None:
    """Typing makes two of one: `Ann Lee` and `ann  lee`. They may also be two, so they stay."""
    first_with: dict[str, str] = {}
    for name in names:
        if not name.isdigit() and (other := first_with.setdefault(_look(name), name)) != name:
            source.note(
                f"some {kind} differ only in letter case, spacing or punctuation, "
                "and are kept apart",
                f"{other!r} and {name!r}",
            )
            return


def _look(name: str) -> str:
    if name.isascii() and name.isalnum():
        return name.lower()
    # Between digits a mark matters: bed 1-12 is not bed 11-2.
    parts = _BETWEEN_DIGITS.split(_COLOUR_CODE.sub("", name))
    return "-".join(map(name_key, parts)) or name
