"""Opening and saving a case, whatever its format."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from pathlib import Path
from typing import TypeAlias

from ..messages import InputError, Message
from .bundled import bundled_case, bundled_names
from .case import Case
from .formats.archive import zip_files
from .formats.delimited import write_csv
from .formats.document import to_readable_json
from .formats.limits import LARGEST_FILE_BYTES, check_files, check_size
from .formats.psse.dyr import UnknownModelsError
from .formats.psse.write_back import dyr_omissions, has_dyr, write_dyr
from .formats.report import Note
from .formats.sheets import case_grids
from .tables import TABLES
from .typical import lacking_dynamics, with_typical_dynamics
from .uploads import ACCEPTED, TABLE_SUFFIXES, Imported, holds_table, is_hidden, read_files

__all__ = [
    "ACCEPTED",
    "LARGEST_FILE_BYTES",
    "MEDIA_TYPES",
    "Imported",
    "UnknownModelsError",
    "check_destination",
    "dyr_omissions",
    "formats_for",
    "import_case",
    "load_case",
    "read_files",
    "save_case",
    "write_case",
]

Place: TypeAlias = str | os.PathLike[str]

MEDIA_TYPES = {
    "zip": "application/zip",
    "json": "application/json",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "dyr": "text/plain",
}


def load_case(source: Place, dyr: Place | None = None, *, skip_unknown: bool = False, typical: bool = False) -> Case:
    """The bundled case of that name, or the case in that folder or file; `import_case` adds the import report.

    `dyr` is a PSS/E file of dynamic data. `skip_unknown` goes on without its models that we do not have,
    and `typical` gives typical data to the generators that are left with none.
    """
    return import_case(source, dyr, skip_unknown=skip_unknown, typical=typical).case


def import_case(
    source: Place, dyr: Place | None = None, *, skip_unknown: bool = False, typical: bool = False
) -> Imported:
    """Like `load_case`, with the report of what was read, approximated and left out."""
    name = os.fspath(source)
    if name in bundled_names() and (isinstance(source, str) or not os.path.exists(name)):
        case, notes = bundled_case(name), []
        if os.path.exists(name):
            text = Message("this is the bundled case; for the one in this folder write ./{name}", name=name)
            notes.append(Note("left out", name, (), text))
    else:
        imported = read_files(_files_at(name, with_dyr=dyr is None), skip_unknown=skip_unknown)
        case, notes = imported.case, list(imported.report)
    if dyr is not None:
        path = Path(dyr)
        label = path.name if path.suffix.lower() == ".dyr" else f"{path.name}.dyr"
        imported = read_files({label: _content(path)}, case, skip_unknown=skip_unknown)
        case, notes = imported.case, [*notes, *imported.report]
    if typical and (bare := lacking_dynamics(case)):
        case = with_typical_dynamics(case)
        notes.append(Note("approximated", "", (), Message("typical dynamic data were given to {names}", names=bare)))
    return Imported(case, tuple(notes))


@contextmanager
def _explained(path: Place) -> Iterator[None]:
    """Turn what the operating system refuses into a message."""
    try:
        yield
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or str(error)
        raise InputError(Message("{path}: {reason}", path=os.fspath(path), reason=reason)) from None


def _content(path: Path) -> bytes:
    with _explained(path), path.open("rb") as stream:
        data = stream.read(LARGEST_FILE_BYTES + 1)
    check_size(len(data))
    return data


def _files_at(name: str, with_dyr: bool) -> dict[str, bytes]:
    path = Path(name)
    with _explained(path):
        if not name or not path.exists():
            raise InputError(_not_found(name))
        if not path.is_dir():
            return {path.name: _content(path)}
        paths = sorted(p for p in path.iterdir() if p.is_file() and not is_hidden(p.name))
        if any(holds_table(p.name) for p in paths):
            suffixes = TABLE_SUFFIXES
        else:
            suffixes = tuple(suffix for suffix in ACCEPTED if with_dyr or suffix != ".dyr")
        paths = [p for p in paths if p.suffix.lower() in suffixes]
        if not paths:
            raise InputError(Message("{path}: the folder holds no tables, such as buses.csv", path=name))
        check_files(len(paths))
        check_size(sum(p.stat().st_size for p in paths))
    return {p.name: _content(p) for p in paths}


def _not_found(name: str) -> Message:
    if close := get_close_matches(name[:100].lower(), bundled_names(), n=1):
        hint = Message("did you mean {name}?", name=close[0])
    else:
        hint = Message("the bundled cases are {names}", names=", ".join(bundled_names()))
    return Message("there is no file, folder or bundled case '{name}'; {hint}", name=name, hint=hint)


def formats_for(case: Case) -> list[str]:
    """The formats that `write_case` can give this case in."""
    return [kind for kind in MEDIA_TYPES if kind != "dyr" or has_dyr(case)]


def write_case(case: Case, kind: str) -> bytes:
    """The case as a file. A dyr holds its standard dynamic models only; the others hold it whole."""
    if kind == "zip":
        return zip_files(_csv_files(case))
    if kind == "json":
        return to_readable_json(case).encode()
    if kind == "xlsx":
        from .formats.workbook import write_workbook

        return write_workbook(case_grids(case))
    if kind == "dyr":
        return write_dyr(case)
    raise InputError(Message("a case is saved as a folder, or as a file of type {kinds}", kinds=list(MEDIA_TYPES)))


def _csv_files(case: Case) -> dict[str, bytes]:
    return {f"{table}.csv": write_csv(grid) for table, grid in case_grids(case).items()}


def check_destination(path: Place) -> str:
    """The format that `save_case` would write there, empty for a folder; or its refusal, before any long work."""
    target = Path(path)
    with _explained(path):
        kind = target.suffix.lower().removeprefix(".")
        is_folder = target.is_dir() or os.fspath(path).endswith(("/", os.sep)) or not kind[:1].isalpha()
        if not is_folder and kind not in MEDIA_TYPES:
            cause = Message("a case is saved as a folder, or as a file of type {kinds}", kinds=list(MEDIA_TYPES))
            raise InputError(Message("{path}: {reason}", path=str(target), reason=cause))
        folder = target if is_folder else target.parent
        nearest = next(place for place in (folder, *folder.parents) if place.exists())
        if not nearest.is_dir():
            raise InputError(Message("{path} is a file, not a folder", path=str(nearest)))
        if not os.access(target if target.exists() else nearest, os.W_OK):
            raise InputError(Message("{path} cannot be written to", path=str(target)))
    return "" if is_folder else kind


def save_case(case: Case, path: Place) -> None:
    """Write a .zip, .json, .xlsx or .dyr file; a path with no suffix becomes a folder of CSV files."""
    target = Path(path)
    if kind := check_destination(path):
        folder, files = target.parent, {target.name: write_case(case, kind)}
    else:
        folder, files = target, _csv_files(case)
    with _explained(path):
        folder.mkdir(parents=True, exist_ok=True)
        for name, data in files.items():
            (folder / name).write_bytes(data)
        if not kind:  # a table left by an earlier case would be read as part of this one
            for name in {f"{table}.csv" for table in TABLES} - files.keys():
                (folder / name).unlink(missing_ok=True)
