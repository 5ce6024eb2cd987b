"""A case as one JSON document: `format_version`, and a list of rows for each table."""

from __future__ import annotations

import json
from typing import Any

from ...messages import InputError, Message
from ..case import Case
from .limits import check_rows

FORMAT_VERSION = 1


def to_document(case: Case) -> dict[str, Any]:
    return {"format_version": FORMAT_VERSION, **case.to_tables()}


def from_document(document: Any) -> Case:
    if not isinstance(document, dict) or "format_version" not in document:
        raise InputError(Message("this JSON is not a case: it has no format_version"))
    tables = dict(document)
    if (version := tables.pop("format_version")) not in (FORMAT_VERSION, str(FORMAT_VERSION)):
        raise InputError(
            Message(
                "the case has format_version {version}; this release reads up to {known}",
                version=str(version)[:20],
                known=FORMAT_VERSION,
            )
        )
    for name, rows in tables.items():
        if not isinstance(rows, list) or not all(isinstance(row, dict) for row in rows):
            raise InputError(Message("{table} must be a list of rows", table=name[:40]))
        check_rows(len(rows))
    return Case.from_tables(tables)


def to_json(case: Case) -> str:
    """The document as compact text; equal cases give equal text."""
    return json.dumps(to_document(case), ensure_ascii=False, separators=(",", ":"))


def to_readable_json(case: Case) -> str:
    """The document with a line for each row, for people and for version control."""
    parts = [f'  "format_version": {FORMAT_VERSION}']
    for table, rows in case.to_tables().items():
        lines = ",".join(f"\n    {json.dumps(row, ensure_ascii=False)}" for row in rows)
        parts.append(f'  "{table}": [{lines}\n  ]')
    return "{\n" + ",\n".join(parts) + "\n}\n"


def from_json(text: str) -> Case:
    try:
        return from_document(json.loads(text))
    except (ValueError, RecursionError) as error:
        raise InputError(Message("this is not valid JSON: {reason}", reason=str(error)[:100])) from None
