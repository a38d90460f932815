"""Ids are text: how they are cleaned, ordered and shown."""

import difflib
import unicodedata
from collections.abc import Collection, Iterable
from itertools import islice
from numbers import Integral

from ssdh.errors import InputError, quoted

MAX_ID_LENGTH = 256
_MOST_IDS_COMPARED = 2_000


def clean_id(value: object) -> str:
    """The id that a value names: trimmed, with accents composed.

    >>> clean_id(17), clean_id(17.0), clean_id(" 017 ")
    ('17', '17', '017')
    """
    if isinstance(value, str):
        text = str(value).strip()
    elif _is_exact_whole_number(value):
        text = str(int(value))  # type: ignore[call-overload]
    else:
        raise InputError(f"an id is text or a whole number, not {quoted(value)}", "bad_id")
    if not text.isascii():
        text = unicodedata.normalize("NFC", text)
        if any("\ud800" <= character <= "\udfff" for character in text):
            raise InputError(f"the id {quoted(text)} is not valid Unicode", "bad_id")
    if not text:
        raise InputError("an id cannot be empty", "bad_id")
    if "\0" in text:
        raise InputError(f"the id {quoted(text)} holds a NUL character", "bad_id")
    if len(text) > MAX_ID_LENGTH:
        raise InputError(
            f"the id {quoted(text)} is over the limit of {MAX_ID_LENGTH} characters", "id_too_long"
        )
    return text


def _is_exact_whole_number(value: object) -> bool:
    if isinstance(value, float):
        return value.is_integer() and abs(value) <= 2**53
    return (
        isinstance(value, Integral)
        and not isinstance(value, bool)
        and int(value).bit_length() < 4 * MAX_ID_LENGTH
    )


def id_order(node: str) -> tuple[int, int, str]:
    """Sort key: whole numbers first, by value, then the rest as text.

    >>> sorted(["b", "10", "9", "A"], key=id_order)
    ['9', '10', 'A', 'b']
    """
    return (0, int(node), node) if node.isascii() and node.isdigit() else (1, 0, node)


def nearest(unknown: str, known: Iterable[str]) -> str | None:
    """The known name that a mistyped one most likely means.

    >>> nearest("Alise", ["Alice", "Bob"])
    'Alice'
    """
    folded = {name.casefold(): name for name in islice(known, _MOST_IDS_COMPARED)}
    matches = difflib.get_close_matches(unknown.casefold(), folded, n=1)
    return folded[matches[0]] if matches else None


def did_you_mean(unknown: str, known: Collection[str]) -> str:
    """The end of an error message that suggests the nearest name, if one is near."""
    match = nearest(unknown, known)
    return f"; did you mean {quoted(match)}?" if match is not None else ""


def printable(text: str) -> str:
    r"""Text that cannot steer a terminal.

    >>> print(printable("a\x1b[2Jb"))
    a\x1b[2Jb
    """
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)
