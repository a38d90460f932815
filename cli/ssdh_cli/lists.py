"""Options that take several values: repeated, or with commas between them."""

from ssdh.errors import InputError, quoted


def words(values: list[str] | None, *default: str) -> list[str]:
    found = [word.strip() for value in values or () for word in value.split(",")]
    return list(dict.fromkeys(found or default))


def numbers(option: str, values: list[str] | None, *default: float) -> list[float]:
    try:
        return list(dict.fromkeys(map(float, words(values)))) or list(default)
    except ValueError:
        given = quoted(",".join(values or ()))
        raise InputError(f"{option} takes numbers such as 0.05,0.1, not {given}") from None
