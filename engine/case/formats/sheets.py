"""Our own tables as grids of cells, which is what CSV files and workbooks have in common."""

from __future__ import annotations

import datetime
import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any, TypeAlias

from ...messages import InputError, Message
from ...schema import Column, columns_of
from ..case import Case
from ..cells import shown, suggestion
from ..rows import Settings
from ..tables import TABLES
from .limits import check_rows
from .numbers import decimal_marks, plain_number
from .report import LineError, Report

Line: TypeAlias = tuple[int, Sequence[Any]]
"""A row's number in its file or sheet, and its cells."""
Tables: TypeAlias = dict[str, list[dict[str, Any]]]

HEADER_WITHIN = 30
"""How many rows that are not empty may come before the header."""

_TABLE_NAMES = (Settings.table, *TABLES)
_SETTINGS_HEADER = ("setting", "value")
_INVISIBLE = re.compile("[\u200b\u200e\u200f\u2060\ufeff]")
_VALUE = re.compile(r"[-+\d.,][-+\d.,eE ]*|true|false|yes|no|on|off", re.IGNORECASE)
_WIDEST_HEADER = 500
_TRUTH = {"verdadeiro": "true", "sim": "true", "falso": "false", "não": "false", "nao": "false"}


@dataclass(frozen=True)
class Sheet:
    """A table as it was saved. `marks` are the decimal marks to assume where its numbers do not show theirs."""

    source: str
    table: str
    lines: Sequence[Line]
    marks: frozenset[str] = frozenset()
    is_text: bool = False
    """In text a short row may have been cut off; a workbook stores no empty cells."""


def column_name(cell: Any) -> str:
    """The column that a header cell means: `From Bus` is from_bus."""
    return "" if cell is None else "_".join(_INVISIBLE.sub("", str(cell)).lower().replace("-", " ").split())


def table_named(title: str) -> str | None:
    """The table that a file or sheet holds. Downloads are often named like `My case - buses (1)`."""
    name = column_name(re.sub(r"\(\d+\)$", "", title.rpartition(" - ")[2]))
    return name if name in _TABLE_NAMES else None


def leave_out(title: str, report: Report) -> None:
    """Note a file or sheet that is no table; refuse one whose name is a slip for a table's."""
    name = column_name(title)[:40]
    if get_close_matches(name, _TABLE_NAMES, n=1, cutoff=0.87):
        raise InputError(Message("there is no table {table}; {hint}", table=name, hint=suggestion(name, _TABLE_NAMES)))
    report.left_out(Message("its name is not that of a table"))


def _columns_of(table: str) -> list[str]:
    return list(_SETTINGS_HEADER if table == Settings.table else TABLES[table].columns)


def known_columns(table: str, cells: Iterable[Any]) -> int:
    """How many of the table's columns these cells name."""
    names = {column_name(cell) for cell in cells}
    return len(names.intersection(_columns_of(table)))


def is_empty(cell: Any) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip())


def read_sheets(sheets: Sequence[Sheet], report: Report) -> Tables:
    """The rows of each sheet, with their numbers written as Python reads them."""
    sources: dict[str, str] = {}
    rows: dict[str, dict[int, dict[str, Any]]] = {}
    for sheet in sheets:
        if sheet.table in sources:
            both = [sources[sheet.table], sheet.source]
            raise InputError(Message("the table {table} is given twice: {files}", table=sheet.table, files=both))
        sources[sheet.table] = sheet.source
        with report.reading(sheet.source) as notes:
            rows[sheet.table] = _rows(sheet, notes)
    marks = {
        table: decimal_marks(row[name] for row in numbered.values() for name in _written(table, row, (int, float)))
        for table, numbered in rows.items()
    }
    for sheet in sheets:
        with report.reading(sheet.source):
            in_use = marks[sheet.table] or set().union(*marks.values()) or set(sheet.marks)
            for line, row in rows[sheet.table].items():
                _respell(sheet.table, row, in_use, line)
    tables = {table: list(numbered.values()) for table, numbered in rows.items()}
    _mend_references(tables)
    return tables


def _mend_references(tables: Tables) -> None:
    """pandas writes the bus 7 as 7.0 in a column that has empty cells."""
    names = {t: {str(row.get(TABLES[t].row.key[0])).strip() for row in tables[t]} for t in tables.keys() & TABLES}
    for table in names:
        for column in TABLES[table].columns.values():
            known = names.get(column.refers or "")
            for row in tables[table] if known else ():
                cell = row.get(column.name)
                if known and isinstance(cell, str) and cell not in known and cell.endswith((".0", ",0")):
                    row[column.name] = cell[:-2]


def _rows(sheet: Sheet, report: Report) -> dict[int, dict[str, Any]]:
    lines = [(number, cells) for number, cells in sheet.lines if not all(map(is_empty, cells))]
    if not lines:
        return {}
    start = _header_position(sheet.table, lines)
    if start:
        report.left_out(Message("text above the header"), *(number for number, _ in lines[:start]))
    header = _header(lines[start])
    check_rows(len(lines) - start - 1)
    rows = {}
    for number, cells in lines[start + 1 :]:
        if cells == lines[start][1]:
            report.left_out(Message("a repetition of the header"), number)
            continue
        if not all(map(is_empty, cells[len(header) :])):
            cause = Message("it has more cells than the header; is a decimal comma or a separator out of quotes?")
            raise LineError(number, cause)
        if sheet.is_text and any(header[len(cells) :]):
            report.approximated(Message("fewer cells than the header; the missing ones are taken as empty"), number)
        if any(not name and not is_empty(cell) for name, cell in zip(header, cells, strict=False)):
            report.left_out(Message("cells in a column with no header"), number)
        rows[number] = {name: cell for name, cell in zip(header, cells, strict=False) if name and not is_empty(cell)}
    _drop_remarks(sheet.table, header, rows.values(), report, lines[start][0])
    return {number: row for number, row in rows.items() if row}


def _drop_remarks(table: str, header: list[str], rows: Collection[dict[str, Any]], report: Report, line: int) -> None:
    """Leave out people's own columns of text. One of numbers, or named nearly as ours is, stays to be refused."""
    known = _columns_of(table)
    for name in header:
        if name and name not in known and not get_close_matches(name[:40], known, n=1, cutoff=0.75):
            cells = [row[name] for row in rows if name in row]
            if cells and all(isinstance(cell, str) and not _VALUE.fullmatch(cell.strip()) for cell in cells):
                report.left_out(Message("the column {column}, which is not one of ours", column=shown(name)), line)
                for row in rows:
                    row.pop(name, None)


def _header_position(table: str, lines: Sequence[Line]) -> int:
    scores = [known_columns(table, cells) for _, cells in lines[:HEADER_WITHIN]]
    if not max(scores):
        names = _columns_of(table)
        raise LineError(lines[0][0], Message("there is no header row; its columns are {names}", names=names))
    return scores.index(max(scores))


def _header(line: Line) -> list[str]:
    number, cells = line
    # pandas heads its index with nothing, and calls such a column "Unnamed: 0" when it reads it again.
    names = ["" if name.startswith("unnamed:") else name for name in map(column_name, cells)]
    while not names[-1]:
        names.pop()
    if len(names) > _WIDEST_HEADER:
        raise LineError(number, Message("it has more cells than the limit of {limit}", limit=_WIDEST_HEADER))
    seen = set()
    for name in filter(None, names):
        if name in seen:
            raise LineError(number, Message("the header has the column {column} twice", column=shown(name)))
        seen.add(name)
    return names


def _written(table: str, row: Mapping[str, Any], kinds: tuple[type, ...]) -> Iterator[str]:
    """The row's columns that are of one of these kinds, but hold text."""
    columns: Mapping[str, Column | None]
    if table == Settings.table:
        columns = {"value": columns_of(Settings).get(column_name(row.get("setting")))}
    else:
        columns = TABLES[table].columns
    for name, cell in row.items():
        if isinstance(cell, str) and (column := columns.get(name)) and column.kind in kinds:
            yield name


def _respell(table: str, row: dict[str, Any], marks: set[str], line: int) -> None:
    for name, cell in row.items():
        if isinstance(cell, datetime.date | datetime.time | datetime.timedelta):
            cause = Message("the spreadsheet made a date of {column}; format it as text and type it again", column=name)
            raise LineError(line, cause)
    for name in _written(table, row, (int, float)):
        try:
            row[name] = plain_number(row[name], marks, name)
        except InputError as error:
            raise LineError(line, error.message) from None
    for name in _written(table, row, (bool,)):
        row[name] = plain_truth(row[name])


def plain_truth(text: str) -> str:
    """True and false as a Portuguese spreadsheet writes them, in English."""
    return _TRUTH.get(text.strip().lower(), text)


def case_grids(case: Case) -> dict[str, list[Sequence[Any]]]:
    """Each table that has rows, as its header and then its cells."""
    grids: dict[str, list[Sequence[Any]]] = {}
    for table, rows in case.to_tables().items():
        header = _SETTINGS_HEADER if table == Settings.table else case.columns_in_use(table)
        grids[table] = [header, *([row.get(name) for name in header] for row in rows)]
    return grids
