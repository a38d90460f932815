"""Bytes on disk to text, and text safely back to disk."""

import os
from pathlib import Path

from ssdh.errors import InputError

FilePath = str | os.PathLike[str]


def read_text(path: FilePath) -> str:
    """A file's text, with every line ending as a line feed."""
    try:
        return Path(path).read_text(encoding="utf-8-sig")
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}", "unreadable") from None
    except UnicodeDecodeError as error:
        raise InputError(f"{path}: not UTF-8 at byte {error.start}", "not_utf8") from None


def write_text(path: FilePath, text: str, *, mode: int = 0o666) -> None:
    """Replace a file so that a crash leaves the old one or the new one, never a part."""
    target = Path(path)
    temporary = target.parent / f".{target.name}.{os.getpid()}.tmp"
    try:
        descriptor = os.open(temporary, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, mode)
        try:
            with os.fdopen(descriptor, "wb") as file:
                file.write(text.encode())
                file.flush()
                os.fsync(descriptor)
            temporary.replace(target)
        finally:
            temporary.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}", "unwritable") from None


def spreadsheet_safe(cell: str) -> str:
    """Text for a CSV cell that a spreadsheet will not run as a formula.

    >>> spreadsheet_safe("=1+1"), spreadsheet_safe("ann")
    ("'=1+1", 'ann')
    """
    return f"'{cell}" if cell.lstrip("'").startswith(("=", "+", "-", "@", "\t", "\r")) else cell
