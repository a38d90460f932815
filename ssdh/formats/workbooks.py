"""The sheets of an xlsx workbook, as rows of text."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, time
from typing import Any

from openpyxl import load_workbook
from openpyxl.utils import range_boundaries

from ssdh.errors import InputError, quoted
from ssdh.formats.disk import check_expansion
from ssdh.formats.grids import Grid, Row, column_named, filled

MAX_SHEET_CELLS = 30_000_000
_MERGED = re.compile(rb'<(?:\w+:)?mergeCell ref="([A-Z]+[0-9]+:[A-Z]+[0-9]+)"')


class Sheet(Grid):
    unit = "row"

    def __init__(self, worksheet: Any) -> None:
        self._worksheet = worksheet
        self.title: str = worksheet.title
        self.description = f"sheet {quoted(self.title)}"
        # Some programs record a wrong size, which would cut the rows short.
        worksheet.reset_dimensions()
        # openpyxl's streaming mode does not list merged cells, and its other mode needs gigabytes.
        with _reading(), worksheet._get_source() as xml:
            spans = [range_boundaries(span.decode()) for span in _MERGED.findall(xml.read())]
        self._merged_down: dict[int, list[tuple[int, int]]] = {}
        for column, top, _, bottom in spans:
            self._merged_down.setdefault(top, []).append((column - 1, bottom))

    def rows(self) -> Iterator[Row]:
        return (row for _, row in self.numbered())

    def numbered(self) -> Iterator[tuple[int, Row]]:
        """A cell merged over several rows, as a household's often is, counts in each."""
        carried: dict[int, tuple[str, int]] = {}
        cell_count = 0
        with _reading():
            for number, cells in enumerate(self._worksheet.iter_rows(), 1):
                row = [_text_of(cell) for cell in cells]
                carried = {column: held for column, held in carried.items() if held[1] >= number}
                for column, (text, _) in carried.items():
                    row += [""] * (column + 1 - len(row))
                    row[column] = text
                for column, bottom in self._merged_down.get(number, ()):
                    carried[column] = ("".join(row[column : column + 1]), bottom)
                cell_count += len(row) + 1
                if cell_count > MAX_SHEET_CELLS:
                    raise InputError(
                        f"the {self.description} is over the limit of {MAX_SHEET_CELLS:,} cells",
                        "too_large",
                    )
                yield number, row


def sheets_in(data: bytes, wanted: str | None, flag: str) -> list[Sheet]:
    """The sheet of that name or number, or else those that are visible and not empty."""
    with _reading():
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            check_expansion(len(data), sum(part.file_size for part in archive.infolist()))
            if "[Content_Types].xml" not in archive.namelist():
                raise InputError("it is a zip archive but no .xlsx workbook", "unreadable")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # They are about styles and charts.
            book = load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
    if wanted is not None:
        titles = [worksheet.title for worksheet in book.worksheets]
        place = titles.index(wanted) if wanted in titles else column_named(wanted, titles)
        if place is None:
            known = ", ".join(map(quoted, titles))
            raise InputError(f"{flag}: it has no sheet {quoted(wanted)}, only {known}")
        return [Sheet(book.worksheets[place])]
    visible = (Sheet(sheet) for sheet in book.worksheets if sheet.sheet_state == "visible")
    if sheets := [sheet for sheet in visible if any(map(filled, sheet.rows()))]:
        return sheets
    raise InputError("the workbook is empty")


@contextmanager
def _reading() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # openpyxl has no error type of its own for a damaged file.
        raise InputError(f"not a readable .xlsx workbook: {error}", "unreadable") from None


def _text_of(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if type(value) is int and not cell.number_format.strip("0"):
        return str(value).zfill(len(cell.number_format))  # The format 000 shows 17 as 017.
    if isinstance(value, datetime) and value.time() == time():
        value = value.date()
    return str(value)
