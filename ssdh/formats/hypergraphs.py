"""Reading and writing hypergraph files."""

from ssdh.errors import InputError
from ssdh.formats.text import FilePath, read_text, write_text
from ssdh.hypergraph import Hypergraph


def read_hypergraph(path: FilePath) -> Hypergraph:
    """One group a line, its members split by spaces or commas. `#` starts a comment line."""
    lines = read_text(path).split("\n")
    groups = (line.replace(",", " ").split() for line in lines if not line.startswith("#"))
    try:
        return Hypergraph.from_groups(groups)
    except InputError as error:
        raise error.at(path) from None


def write_hypergraph(hypergraph: Hypergraph, path: FilePath) -> None:
    write_text(path, "".join(" ".join(group) + "\n" for group in hypergraph.groups()))
