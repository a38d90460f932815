"""Progress on standard error: a bar on a terminal, and a line now and then in a log."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_LINES_A_STAGE = 10

ShowProgress = Callable[[str, int, int], None]
"""Takes a stage's name, how much of it is done, and its total."""


@contextmanager
def showing_progress() -> Iterator[ShowProgress]:
    if not sys.stderr.isatty():
        shown: dict[str, int] = {}

        def print_line(stage: str, done: int, total: int) -> None:
            if shown.get(stage) != (part := done * _LINES_A_STAGE // total):
                shown[stage] = part
                print(f"{stage}: {done:,} of {total:,}", file=sys.stderr, flush=True)

        yield print_line
        return

    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress, TaskID

    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    with Progress(*columns, console=Console(stderr=True)) as bars:
        tasks: dict[str, TaskID] = {}

        def move_bar(stage: str, done: int, total: int) -> None:
            if stage not in tasks:
                tasks[stage] = bars.add_task(stage, total=total, completed=done)
            bars.update(tasks[stage], completed=done)

        yield move_bar
