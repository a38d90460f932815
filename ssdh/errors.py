"""The one error that bad input raises."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pydantic import ValidationError

_SHOWN_CHARACTERS = 60


class InputError(ValueError):
    """Input that cannot be used. The message names the cause; `code` is its stable short name."""

    def __init__(self, message: str, code: str = "invalid") -> None:
        super().__init__(message)
        self.code = code

    def __reduce__(self) -> tuple[type[InputError], tuple[str, str]]:
        return InputError, (str(self), self.code)

    def at(self, place: object) -> InputError:
        """The same error, with the file or line that it was found in."""
        return InputError(f"{place}: {self}", self.code)


def quoted(value: object) -> str:
    """A user's value for a message: short, with control characters escaped."""
    try:
        text = repr(value)
    except (ValueError, RecursionError):
        return "a value too large to show"
    return text if len(text) <= _SHOWN_CHARACTERS else text[:_SHOWN_CHARACTERS] + "…"


def first_problem(error: ValidationError) -> InputError:
    """Pydantic's first complaint as one line that names the field."""
    problem = error.errors(include_url=False)[0]
    field = ".".join(str(part) for part in problem["loc"])
    cause = problem.get("ctx", {}).get("error")
    if isinstance(cause, InputError):
        return cause.at(field) if field else cause
    if problem["type"] == "missing":
        return InputError(f"{field} is missing", "missing_field")
    message = f"{problem['msg']}, not {quoted(problem['input'])}"
    return InputError(f"{field}: {message}" if field else message)
