"""Reading and writing files of reports."""

import csv
import io
import json
from collections.abc import Callable, Iterable, Iterator

from ssdh.errors import InputError
from ssdh.formats.text import FilePath, read_text, write_text
from ssdh.reports import Report, report_from_record


def read_reports(
    path: FilePath, *, check: Callable[[Report], Report] | None = None
) -> list[Report]:
    """The reports in a JSON Lines or CSV file, in order. An error from `check` gets its line."""
    reports = []
    for line, record in _records(path):
        try:
            report = report_from_record(record)
            reports.append(check(report) if check else report)
        except InputError as error:
            raise error.at(f"{path}, line {line}") from None
    return reports


def _records(path: FilePath) -> Iterator[tuple[int, dict[str, object]]]:
    text = read_text(path)
    if not text.lstrip().startswith("{"):
        rows = csv.DictReader(io.StringIO(text))
        for row in rows:
            yield rows.line_num, {name: cell for name, cell in row.items() if cell}
        return
    for number, line in enumerate(text.split("\n"), 1):
        if line.strip():
            try:
                yield number, json.loads(line)
            except ValueError as error:
                raise InputError(f"{path}, line {number}: not JSON: {error}", "not_json") from None


def write_reports(reports: Iterable[Report], path: FilePath) -> None:
    write_text(path, "".join(report.to_json() + "\n" for report in reports))
