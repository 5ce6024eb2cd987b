"""A block of cells copied from a spreadsheet."""

from __future__ import annotations

from collections.abc import Sequence

from ...messages import InputError, Message
from ...schema import Column
from .delimited import split_cells, unguarded
from .limits import check_rows, check_size
from .numbers import decimal_marks, plain_number, typed_number
from .sheets import column_name, is_empty, plain_truth

__all__ = ["parse_block", "typed_number"]


def parse_block(text: str, columns: Sequence[Column]) -> list[dict[str, str]]:
    """The text of each pasted cell, by row and column. `columns` are the grid's, from the focused cell rightwards.

    A first row that names columns is the block's header, and overrides that order.
    """
    check_size(len(text))
    check_rows(text.count("\n"))
    rows = [list(cells) or [""] for _, cells in split_cells(text.replace("\0", ""), "\t")]
    while len(rows) > 1 and all(map(is_empty, rows[-1])):
        rows.pop()
    by_name = {column.name: column for column in columns}
    if len(rows) > 1 and all(column_name(cell) in by_name for cell in rows[0]):
        columns = [by_name[column_name(cell)] for cell in rows.pop(0)]
    if any(not is_empty(cell) for row in rows for cell in row[len(columns) :]):
        width = max(map(len, rows))
        raise InputError(Message("the block has {width} columns, and {room} fit here", width=width, room=len(columns)))
    pairs = [list(zip(columns, row, strict=False)) for row in rows]
    marks = decimal_marks(cell for row in pairs for column, cell in row if column.kind in (int, float))
    return [{column.name: _plain(cell.strip(), column, marks) for column, cell in row} for row in pairs]


def _plain(cell: str, column: Column, marks: set[str]) -> str:
    if column.kind in (int, float):
        return plain_number(cell, marks, column.name)
    return plain_truth(cell) if column.kind is bool else unguarded(cell)
