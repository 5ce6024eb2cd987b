"""All the tables, or all the figures, in one zip."""

from __future__ import annotations

import base64
import json
from collections.abc import Mapping, Sequence
from io import BytesIO
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile

from plotly.io.json import to_json_plotly

from ...engine.case.formats.export import frame_to_csv
from ...engine.messages import InputError, Message
from .content import Drawing, Figure, Section, Table, file_stem, named


def tables_zip(sections: Sequence[Section]) -> bytes:
    return _zipped({f"{name}.csv": frame_to_csv(table.frame) for name, table in named(sections, Table).items()})


def pictures(sections: Sequence[Section]) -> list[dict[str, Any]]:
    """The figures for the browser to render, as only a browser can run Plotly."""
    plots = [{"name": n, "plot": json.loads(to_json_plotly(f.figure))} for n, f in named(sections, Figure).items()]
    return plots + [{"name": name, "svg": drawing.svg} for name, drawing in named(sections, Drawing).items()]


def pictures_zip(rendered: Any) -> bytes:
    """From what the browser sends back: for each picture its name, its SVG, and its PNG in base 64."""
    files = {}
    try:
        for picture in rendered:
            name = file_stem(picture["name"])
            files |= {f"{name}.svg": picture["svg"].encode(), f"{name}.png": base64.b64decode(picture["png"])}
    except (AttributeError, KeyError, TypeError, ValueError):
        raise InputError(Message("the figures could not be drawn")) from None
    return _zipped(files)


def _zipped(files: Mapping[str, bytes]) -> bytes:
    file = BytesIO()
    with ZipFile(file, "w", ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return file.getvalue()
