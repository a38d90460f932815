"""Making and judging input files."""

import io

import pytest

from ssdh import InputError, ReadOptions, read_hypergraph


def groups_in(path, **options):
    return list(read_hypergraph(path, ReadOptions(**options)).groups())


def assert_refused(causes, read, path, *arguments, **options):
    """With a message that names the file and each of the causes."""
    with pytest.raises(InputError) as caught:
        read(path, *arguments, **options)
    message = str(caught.value)
    assert [cause for cause in [str(path), *causes] if cause not in message] == [], message


def workbook(change=None, **sheets):
    """The bytes of an xlsx file with these rows in each sheet."""
    from openpyxl import Workbook

    book = Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    if change:
        change(book)
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()
