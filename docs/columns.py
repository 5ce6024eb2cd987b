"""Writes columns.md from the tables' declarations: python docs/columns.py"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from pathlib import Path

from eigengrid.engine.case.rows import Settings
from eigengrid.engine.case.tables import TABLES, Table
from eigengrid.engine.schema import Column, columns_of

PAGE = Path(__file__).with_suffix(".md")

_INTRODUCTION = """\
# Columns

Every table of [the case format](case-format.md). `python docs/columns.py` writes this page from the declarations that
the program itself reads. A column with no default is required; one whose default is "empty" may be left so.
"""
_SIGNS = {"gt": ">", "ge": "≥", "lt": "<", "le": "≤"}


def page() -> str:
    parts = [_INTRODUCTION, "## settings\n", _grid(columns_of(Settings).values())]
    return "\n".join([*parts, *(part for table in TABLES.values() for part in _sections(table))])


def _sections(table: Table) -> Iterator[str]:
    """The common columns, then each model's own; models with the same ones share a grid."""
    common = table.columns_for(())
    yield f"## {table.name}\n"
    yield _grid(common.values())
    grids: dict[str, list[str]] = {}
    for model, row in table.models.items():
        if own := [column for name, column in columns_of(row).items() if name not in common]:
            grids.setdefault(_grid(own), []).append(model)
    for grid, models in grids.items():
        yield f"### {table.name}: {', '.join(models)}\n"
        yield grid


def _grid(columns: Iterable[Column]) -> str:
    rows = ((f"`{c.name}`", c.meaning.replace("|", r"\|"), c.unit, _default(c), _values(c)) for c in columns)
    header = [("Column", "Meaning", "Unit", "Default", "Values"), ("---",) * 5]
    return "".join(f"| {' | '.join(row)} |\n" for row in (*header, *rows))


def _default(column: Column) -> str:
    if column.required:
        return ""
    if column.default in (None, ""):
        return "empty"
    return f"{column.default:g}" if isinstance(column.default, float) else str(column.default).lower()


def _values(column: Column) -> str:
    if column.refers:
        return f"a name in `{column.refers}`"
    kind = {str: [] if column.choices else ["text"], bool: ["true, false"], int: ["whole"]}.get(column.kind, [])
    return ", ".join([*kind, *column.choices, *(f"{_SIGNS[sign]} {limit:g}" for sign, limit in column.limits.items())])


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8", newline="\n")
