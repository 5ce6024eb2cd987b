"""Opening and saving a case, whatever its format."""

from __future__ import annotations

from os import PathLike
from pathlib import Path

from .bundled import bundled_case, bundled_names
from .case import Case
from .formats.document import from_json, to_json


def load_case(source: str | PathLike[str]) -> Case:
    """The bundled case of that name, or the case in that file."""
    if source in bundled_names():
        return bundled_case(str(source))
    return from_json(Path(source).read_text(encoding="utf-8"))


def save_case(case: Case, path: str | PathLike[str]) -> None:
    Path(path).write_text(to_json(case), encoding="utf-8")
