"""Whole text files, and cells that are safe to open in a spreadsheet."""

from ssdh.errors import InputError
from ssdh.formats.disk import FilePath, write_bytes
from ssdh.formats.source import opened

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def read_text(path: FilePath) -> str:
    """A file's text, in whichever encoding it has, with every line ending as a line feed."""
    with opened(path) as source:
        if source.workbook:
            raise InputError("it is a workbook or a zip archive, not text", "unreadable")
        return source.text


def write_text(path: FilePath, text: str, *, mode: int = 0o666) -> None:
    """Replace a file so that a crash leaves the old one or the new one, never a part."""
    write_bytes(path, [encoded(text)], mode=mode)


def encoded(text: str) -> bytes:
    # A file's name, quoted in the text, may hold bytes that the locale could not decode.
    try:
        return text.encode(errors="surrogateescape")
    except UnicodeEncodeError:
        return text.encode(errors="backslashreplace")


def spreadsheet_safe(cell: str) -> str:
    """Text for a CSV cell that a spreadsheet will not run as a formula.

    >>> spreadsheet_safe("=1+1"), spreadsheet_safe("ann")
    ("'=1+1", 'ann')
    """
    return f"'{cell}" if cell.lstrip("'").startswith(_FORMULA_STARTS) else cell


def cell_text(cell: str) -> str:
    """A cell without the spaces around it, or the apostrophe that `spreadsheet_safe` added."""
    cell = cell.strip()
    guarded = cell.startswith("'") and cell.lstrip("'").startswith(_FORMULA_STARTS)
    return cell[1:] if guarded else cell
