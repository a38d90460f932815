"""Checks on the files that a command is about to write."""

from pathlib import Path

from ssdh.errors import InputError


def refuse_to_overwrite(output: Path | None, *others: Path | None) -> None:
    """Stop a slip of the hand from replacing one of the command's own files."""
    for other in others:
        if output is not None and other is not None and output.resolve() == other.resolve():
            raise InputError(f"{output}: the command uses this file already; write to another")
