"""A case's tables with edits laid over them, which may or may not make a case."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from itertools import count
from typing import Any, Literal

from pydantic import BaseModel, Field, TypeAdapter, ValidationError

from ...engine.case.case import Case
from ...engine.case.editing import without_rows
from ...engine.case.formats.pasted import parse_block, typed_number
from ...engine.case.rows import Bound, Settings
from ...engine.case.tables import TABLES
from ...engine.messages import CaseError, EigengridError, InputError, Message
from ...engine.schema import Column, Row, columns_of

Cells = dict[str, Any]
Value = str | bool | int | float | None

_PREFIXES = {"buses": "", "branches": "L", "generators": "G", "exciters": "AVR", "stabilizers": "PSS"}


class Edit(BaseModel):
    """One thing that the user did. Without a `table`, it sets `values` by their names."""

    kind: Literal["cell", "add", "delete", "paste"] = "cell"
    table: str = ""
    row: int = Field(default=0, ge=0)
    name: str = ""
    """The row's name at the time, which finds it again if it has moved."""
    values: dict[str, Value] = {}
    text: str = ""
    columns: list[str] = []
    rows: list[int] = []
    """The rows that are deleted, or that a pasted block falls on, in the order shown."""
    merge: str = ""


_EDITS = TypeAdapter(list[Edit])


def read_edits(sent: Any) -> list[Edit]:
    try:
        edits = _EDITS.validate_python(sent or [])
    except ValidationError:
        raise InputError(Message("this edit cannot be understood")) from None
    return [edit for edit in edits if edit.table in ("", Settings.table, *TABLES)]


def name_of(table: str, cells: Cells) -> str:
    key = ("setting",) if table == Settings.table else TABLES[table].row.key
    return ".".join(str(cells.get(part, "")) for part in key)


class Draft:
    def __init__(self, base: Case, edits: Sequence[Edit] = ()) -> None:
        self._base = base
        self._tables: dict[str, list[Cells]] = {}
        self._edited = {edit.table for edit in edits}
        for edit in edits:
            getattr(self, f"_{edit.kind}")(edit)

    def rows(self, table: str) -> list[Cells]:
        if table not in self._tables:
            if table == Settings.table:
                settings, given = self._base.settings, self._base.settings.cells()
                names = sorted(columns_of(Settings), key=lambda name: name == "note")
                self._tables[table] = [{"setting": n, "value": given.get(n, getattr(settings, n))} for n in names]
            else:
                self._tables[table] = [row.cells() for row in self._base.tables[table]]
        return self._tables[table]

    @cached_property
    def case(self) -> Case:
        return self._base.with_tables(**{table: self.rows(table) for table in self._edited})

    @cached_property
    def error(self) -> EigengridError | None:
        try:
            _ = self.case
        except EigengridError as error:
            return error
        return None

    @property
    def wrong_rows(self) -> set[tuple[str, int]]:
        problems = self.error.problems if isinstance(self.error, CaseError) else ()
        return {(problem.table, problem.row - 1) for problem in problems if problem.row}

    def remedied(self) -> Case:
        """The case with the remedy of the draft's error applied."""
        error = self.error
        for parameter, value in error.remedy.items() if error else ():
            name, _, column = parameter.rpartition(".")
            for table in {table for table, _ in self.wrong_rows}:
                self._edited.add(table)
                for cells in self.rows(table):
                    if name_of(table, cells) == name:
                        cells[column] = value
        return self.case

    def _cell(self, edit: Edit) -> None:
        rows = self.rows(edit.table)
        places = [edit.row] if edit.row < len(rows) else []
        named = [i for i in (*places, *range(len(rows))) if name_of(edit.table, rows[i]) == edit.name]
        for place in (named or places)[:1]:
            self._fill(edit.table, rows[place], edit.values)

    def _fill(self, table: str, cells: Cells, values: Cells) -> None:
        old_name = name_of(table, cells)
        for name, value in values.items():
            column = self._column(table, cells, name)
            if column and column.kind in (int, float) and isinstance(value, str):
                value = typed_number(value)
            cells[name] = value
        if "model" in values:
            self._complete(table, cells)
        if table != Settings.table and name_of(table, cells) != old_name:
            self._rename(table, old_name, name_of(table, cells))

    @staticmethod
    def _column(table: str, cells: Cells, name: str) -> Column | None:
        if table == Settings.table:
            return columns_of(Settings).get(cells.get("setting", ""))
        return TABLES[table].columns.get(name)

    @staticmethod
    def _complete(table: str, cells: Cells) -> None:
        """Typical values for whatever the row's model needs and the row lacks."""
        kind = TABLES[table].models.get(str(cells.get("model", "")).lower(), TABLES[table].row)
        for column in columns_of(kind).values():
            if column.typical is not None and cells.get(column.name) in (None, ""):
                cells[column.name] = column.typical

    def _rename(self, table: str, old: str, new: str) -> None:
        """Whatever refers to a row follows its new name, unless that would mix it up with another row."""
        names = [name_of(table, cells) for cells in self.rows(table)]
        key = columns_of(TABLES[table].row)[TABLES[table].row.key[0]]
        if not new or old in names or names.count(new) > 1 or key.refers or table == Bound.table:
            return
        for other, schema in TABLES.items():
            pointers = [c.name for c in schema.columns.values() if c.refers == table]
            if "device" in schema.columns and table not in ("buses", "branches"):
                pointers.append("device")
            for cells in self.rows(other) if pointers else ():
                for pointer in [pointer for pointer in pointers if cells.get(pointer) == old]:
                    cells[pointer] = new
                    self._edited.add(other)

    def _add(self, edit: Edit) -> None:
        if edit.table != Settings.table:
            self.rows(edit.table).append(self._new_row(edit.table))

    def _new_row(self, table: str) -> Cells:
        schema, rows = TABLES[table], self.rows(table)
        key = schema.columns[schema.row.key[0]]
        cells: Cells = {}
        if len(schema.row.key) == 1 and not key.refers:
            prefix, taken = _PREFIXES.get(table, key.name.upper()), {name_of(table, row) for row in rows}
            cells[key.name] = next(name for n in count(len(rows) + 1) if (name := f"{prefix}{n}") not in taken)
        if schema.models:
            cells["model"] = rows[-1].get("model") if rows else schema.columns["model"].default
        self._complete(table, cells)
        return cells

    def _delete(self, edit: Edit) -> None:
        if edit.table == Settings.table:
            return
        rows, doomed = self.rows(edit.table), set(edit.rows)
        if not self._tables.keys() - {edit.table} and rows == [row.cells() for row in self._base.tables[edit.table]]:
            self._delete_with_dependents([row for i, row in enumerate(self._base.tables[edit.table]) if i in doomed])
        rows[:] = [cells for i, cells in enumerate(rows) if i not in doomed]

    def _delete_with_dependents(self, rows: list[Row]) -> None:
        """Take the bounds, exciters and so on with them, if what is left is a case."""
        try:
            self._base = without_rows(self._base, *rows)
            self._tables.clear()
        except CaseError:
            return

    def _paste(self, edit: Edit) -> None:
        rows = self.rows(edit.table)
        places = [place for place in edit.rows if place < len(rows)]
        if edit.table == Settings.table:
            for place, line in zip(places, edit.text.splitlines(), strict=False):
                self._fill(edit.table, rows[place], {"value": line.split("\t")[-1]})
            return
        known = TABLES[edit.table].columns
        for number, values in enumerate(parse_block(edit.text, [known[c] for c in edit.columns if c in known])):
            if number < len(places):
                self._fill(edit.table, rows[places[number]], values)
            else:
                rows.append(self._new_row(edit.table) if len(rows) < 200 else {})
                rows[-1] |= values
                self._complete(edit.table, rows[-1])
