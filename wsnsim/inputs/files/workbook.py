"""Tables in Excel workbooks. Formulas give the values that Excel saved with them; nothing is calculated."""

import io
import re
import warnings
from collections.abc import Iterator
from itertools import chain, islice
from typing import Any

from wsnsim.errors import InputError
from wsnsim.inputs.files import limits
from wsnsim.inputs.files.columns import ColumnChoice
from wsnsim.inputs.files.rows import HEAD_ROWS, Row, find_heading, gather, looks_like_data, trimmed
from wsnsim.inputs.files.table import Table, quoted


def read_xlsx(data: bytes, source: str, choice: ColumnChoice, skip_lines: int) -> Table:
    import openpyxl

    try:
        with warnings.catch_warnings(
            action="ignore"
        ):  # openpyxl warns of styles and extensions that it drops
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
            sheet = _choose_sheet(book.worksheets, source, choice)
            table = _read_sheet(sheet, f"{source}, sheet {quoted(sheet.title)}", choice, skip_lines)
    except InputError:
        raise
    except Exception as error:  # damage surfaces from zipfile, zlib, the XML parser and openpyxl alike
        raise InputError(
            f"{source} is a damaged or incomplete workbook. Save it again as .xlsx or CSV."
        ) from error
    if len(book.worksheets) > 1:
        table.notes.append(f"sheet {quoted(sheet.title)}")
    return table


def _choose_sheet(sheets: list[Any], source: str, choice: ColumnChoice) -> Any:
    visible = [sheet for sheet in sheets if sheet.sheet_state == "visible"] or sheets
    heads = {sheet: [cells for _, cells in islice(_rows(sheet, source), HEAD_ROWS)] for sheet in visible}
    headed = [sheet for sheet in visible if any(map(choice.is_header, heads[sheet]))]
    numeric = [sheet for sheet in visible if sheet in headed or any(map(looks_like_data, heads[sheet]))]
    candidates = (
        [sheet for sheet in numeric if sheet.title.strip().lower() == choice.part.subject]
        or [sheet for sheet in headed if choice.part.is_for_section(sheet.title)]
        or [sheet for sheet in headed if not choice.part.is_for_others(sheet.title)]
        or [sheet for sheet in numeric if choice.part.is_for_section(sheet.title)]
        or headed
        or numeric
        or visible[:1]
    )
    by_title = {sheet.title: sheet for sheet in sheets}
    return by_title[choice.part.pick(source, "sheet", by_title, [sheet.title for sheet in candidates])]


def _read_sheet(sheet: Any, source: str, choice: ColumnChoice, skip_lines: int) -> Table:
    rows = (row for row in _rows(sheet, source) if row[0] > skip_lines)
    head = list(islice(rows, HEAD_ROWS))
    heading = find_heading(head, choice.is_header, source)
    body = (row for row in chain(head, rows) if row[0] >= heading.first_row)
    if heading.names:  # cells cannot slip sideways here, so remarks beside the table do no harm
        body = ((number, cells[: heading.width]) for number, cells in body)
    columns, numbers = gather(body, heading.width, source, "row")
    return Table(source, heading.names, columns, numbers, notes=heading.notes)


def _rows(sheet: Any, source: str) -> Iterator[Row]:
    sheet.reset_dimensions()  # some writers state a wrong extent, which would cut the table short
    seen = 0
    for number, row in enumerate(sheet.iter_rows(), 1):
        seen += len(row)
        limits.check_limit(source, seen, limits.MAX_TABLE_CELLS, "cells")
        limits.check_limit(source, number, limits.MAX_SHEET_ROWS, "rows in a sheet")
        if row and (cells := trimmed([_shown(cell) for cell in row])) and not _is_comment(cells):
            yield number, cells


def _is_comment(cells: list[str]) -> bool:
    return len(cells) == 1 and cells[0].startswith("# ")


def _shown(cell: Any) -> str:
    if cell.value is None:
        return ""
    if type(cell.value) is int and re.fullmatch("0+", cell.number_format or ""):
        return str(cell.value).zfill(len(cell.number_format))  # an id displayed as 007
    return str(cell.value)
