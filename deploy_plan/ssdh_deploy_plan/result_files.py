"""Folders of results: their tables and their plots, for the coverage report and the evaluation."""

import math
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from ssdh.errors import InputError
from ssdh.formats.grids import csv_text
from ssdh.formats.text import spreadsheet_safe, write_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_COLUMNS = 3


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot be a folder: {error.strerror}", "unwritable") from None


def write_csv(path: Path, rows: Sequence[Mapping[str, object]]) -> None:
    """A table with the first row's columns. None is an empty cell."""
    cells = (map(_csv_cell, row.values()) for row in rows)
    write_text(path, csv_text([rows[0], *cells], ","))


def markdown_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """A table whose columns line up as plain text too."""
    cells = [[cell.replace("|", r"\|") for cell in row] for row in (header, *rows)]
    widths = [max(3, *map(len, column)) for column in zip(*cells, strict=True)]
    cells.insert(1, ["-" * width for width in widths])
    return "".join(f"| {' | '.join(map(str.ljust, row, widths))} |\n" for row in cells)


def new_figure(panels: int, width: float = 4.4, height: float = 3.4) -> "tuple[Figure, list[Axes]]":
    """A figure that needs no display, with panels of the given size in inches."""
    from matplotlib.figure import Figure

    columns = min(panels, _MOST_COLUMNS)
    rows = math.ceil(panels / columns)
    figure = Figure(figsize=(max(7, width * columns), height * rows + 0.9), layout="constrained")
    axes = [figure.add_subplot(rows, columns, place + 1) for place in range(panels)]
    for panel in axes:
        panel.spines[["top", "right"]].set_visible(False)
        panel.grid(alpha=0.25)
        panel.set_axisbelow(True)
    return figure, axes


def save_figure(figure: "Figure", path: Path) -> None:
    from matplotlib.text import Text

    for text in figure.findobj(Text):
        text.set_parse_math(False)  # A name with two dollar signs is no formula.
    try:
        figure.savefig(path, dpi=110)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}", "unwritable") from None


def _csv_cell(value: object) -> object:
    if isinstance(value, str):
        return spreadsheet_safe(value)
    return round(value, 6) if isinstance(value, float) else value
