"""The arguments that commands share, and the case that they describe."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import Annotated, Literal

import typer

from ...engine.case.case import Case
from ...engine.case.files import load_case
from ...engine.messages import InputError, Message

CaseArgument = Annotated[str, typer.Argument(metavar="CASE", help="A bundled name, a folder of tables or a file.")]
SetOption = Annotated[
    list[str] | None, typer.Option("--set", metavar="DEVICE.column=value", help="Change a cell. Repeatable.")
]
DyrOption = Annotated[Path | None, typer.Option("--dyr", metavar="FILE", help="PSS/E dynamic data for the case.")]
JsonOption = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]
OutOption = Annotated[Path | None, typer.Option("--out", metavar="FILE", help="Save the resulting case.")]
SeedOption = Annotated[int, typer.Option("--seed", min=0, help="The same seed gives the same run.")]
LoadsOption = Annotated[
    Literal["power", "current", "impedance"] | None,
    typer.Option("--loads", case_sensitive=False, help="What loads keep constant; by default, as the case says."),
]


def open_case(source: str, changes: list[str] | None, dyr: Path | None) -> Case:
    """The case that CASE, --set and --dyr describe. Its warnings go to standard error."""
    values = {}
    for change in changes or []:
        parameter, equals, value = change.partition("=")
        if not equals:
            raise InputError(Message("--set {change}: write DEVICE.column=value", change=change))
        values[parameter] = value
    case = load_case(source)
    case = case.with_values(values) if values else case
    for warning in case.warnings:
        print(f"warning: {warning.message}", file=sys.stderr)
    return case
