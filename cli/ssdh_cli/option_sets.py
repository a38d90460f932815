"""Options that several commands share, handed to each as one argument."""

from collections.abc import Callable, Collection
from functools import wraps
from inspect import Parameter, Signature, signature
from typing import Any

Command = Callable[..., None]


def with_options(
    command: Command, name: str, options: Collection[Parameter], gather: Callable[..., object]
) -> Command:
    """The command with `options` in place of its parameter `name`, which gets `gather` of them."""

    @wraps(command)
    def run(**arguments: Any) -> None:
        gathered = gather(**{option.name: arguments.pop(option.name) for option in options})
        command(**arguments, **{name: gathered})

    parameters = [own for own in signature(command).parameters.values() if own.name != name]
    parameters += (option.replace(kind=Parameter.KEYWORD_ONLY) for option in options)
    # Typer learns a command's options from these two.
    run.__signature__ = Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run
