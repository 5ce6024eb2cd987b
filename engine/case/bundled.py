"""The cases that come with the product."""

from __future__ import annotations

import csv
from functools import cache
from pathlib import Path

from .case import Case

_DATA = Path(__file__).resolve().parents[2] / "data"
_FIRST = ("two-area", "new-england", "south-brazil", "single-machine")


def bundled_names() -> list[str]:
    """The names, with the cases of the main job first."""
    names = sorted(path.parent.name for path in _DATA.glob("*/buses.csv"))
    return [*_FIRST, *(name for name in names if name not in _FIRST)]


@cache
def bundled_case(name: str) -> Case:
    tables = {}
    for path in (_DATA / name).glob("*.csv"):
        tables[path.stem] = list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))
    return Case.from_tables(tables)
