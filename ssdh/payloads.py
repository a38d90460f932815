"""Bytes from the broker to JSON values, within limits."""

import json
import re

from ssdh.errors import InputError

MAX_PAYLOAD_BYTES = 256 * 1024
MAX_PAYLOAD_NESTING = 16
_STRING_OR_BRACKET = re.compile(r'"(?:[^"\\]++|\\.)*+"?|[\[\]{}]', re.DOTALL)


def decode_json(payload: bytes) -> object:
    if len(payload) > MAX_PAYLOAD_BYTES:
        raise InputError(
            f"the payload of {len(payload):,} bytes is over the limit of {MAX_PAYLOAD_BYTES:,}",
            "too_large",
        )
    try:
        text = payload.decode("utf-8-sig")
    except UnicodeDecodeError as error:
        raise InputError(f"the payload is not UTF-8 at byte {error.start}", "not_utf8") from None
    check_nesting(text, MAX_PAYLOAD_NESTING)
    try:
        return json.loads(text)
    except ValueError as error:
        raise InputError(f"the payload is not JSON: {error}", "not_json") from None


def check_nesting(text: str, limit: int) -> None:
    """Refuse deep JSON before the parser recurses into it."""
    if text.count("[") + text.count("{") <= limit:
        return
    depth = 0
    for token in _STRING_OR_BRACKET.finditer(text):
        first = text[token.start()]
        depth += (first in "[{") - (first in "]}")
        if depth > limit:
            raise InputError(f"the JSON is nested past the limit of {limit} levels", "too_deep")
