"""A raw file cut into its sections and records."""

from __future__ import annotations

import re
from collections import defaultdict, deque
from collections.abc import Iterator
from dataclasses import dataclass, field

from ....messages import InputError, Message
from ..draft import cut_short
from ..limits import check_rows
from ..records import Record
from ..report import LineError, Report
from .fields import check_length, split_fields
from .layouts import VERSIONS, layout, sections

_VERSION_IN_COMMENT = re.compile(r"(?:PSS\W{0,3}(?:R|tm)?\W{0,2}E|RAWD?)\W{0,3}(\d\d)\b", re.IGNORECASE)
_VERSION_BY_BUS_FIELDS = {11: 30, 9: 32, 13: 33}
_SYSTEM_WIDE = re.compile(r"\s*(GENERAL|GAUSS|NEWTON|ADJUST|TYSL|SOLVER|RATING)\b", re.IGNORECASE)
_END_OF_SECTION = re.compile(r"\s*0\s*(?:[/,]|$|\bEND\b)", re.IGNORECASE)
_END_OF_DATA = re.compile(r"\s*[Qq]\s*(?:/|$)")


@dataclass
class RawFile:
    """`parts` holds the further lines of each record that has several, by the number of its first."""

    header: Record
    title: str
    version: int
    records: dict[str, list[Record]] = field(default_factory=lambda: defaultdict(list))
    parts: dict[int, list[Record]] = field(default_factory=dict)


Lines = deque[tuple[int, str]]


def cut(texts: list[str], report: Report) -> RawFile:
    lines = deque((number, text) for number, text in enumerate(texts, 1) if not text.lstrip().startswith("@!"))
    while lines and not lines[0][1].strip():
        lines.popleft()
    if len(lines) < 4:
        raise InputError(Message("the file has no buses"))
    (number, first), (_, title), (_, subtitle) = (lines.popleft() for _ in range(3))
    lines = deque(line for line in lines if line[1].strip() and not line[1].lstrip().startswith("/"))
    while lines and _SYSTEM_WIDE.match(lines[0][1]):
        report.left_out(Message("options of the solution"), lines.popleft()[0])
    if lines and _END_OF_SECTION.match(lines[0][1]):
        lines.popleft()
    header = _record((number, first), "header", VERSIONS[0])
    raw = RawFile(header, " ".join((title.strip() or subtitle).split()), _version(header, first, lines, report))
    for section in sections(raw.version):
        if not _read_section(raw, section, lines, report):
            return raw
    for number, text in lines:
        if _END_OF_DATA.match(text):
            break
        if not _END_OF_SECTION.match(text):
            report.left_out(Message("GNE devices, induction machines and substations"), number)
    return raw


def _record(line: tuple[int, str], kind: str, version: int) -> Record:
    number, text = line
    names = layout(kind, version)
    return Record(number, dict(zip(names, split_fields(text, number), strict=False)) if names else {})


def _version(header: Record, text: str, lines: Lines, report: Report) -> int:
    if header.integer("IC"):
        raise LineError(header.line, Message("IC is not 0: the file holds changes to another case, not a whole one"))
    version = header.integer("REV")
    if not version and (found := _VERSION_IN_COMMENT.search(text)):
        version = int(found[1])
    if not version:
        count = len(split_fields(lines[0][1], lines[0][0])) if lines else 0
        version = _VERSION_BY_BUS_FIELDS.get(count, 33)
        note = Message("the file names no version; it was read as {version}", version=version)
        report.approximated(note, header.line)
    if version not in VERSIONS:
        cause = Message("this is raw version {version}; save it as one from 30 to 35", version=version)
        raise LineError(header.line, cause)
    return version


def _read_section(raw: RawFile, section: str, lines: Lines, report: Report) -> bool:
    """Whether more sections follow."""
    records = raw.records[section]
    while lines:
        line = lines.popleft()
        check_length(line[1], line[0])
        if _END_OF_SECTION.match(line[1]):
            if section == "branch" and _skips_switching_devices(raw, line[1], lines):
                lines.appendleft(line)
            return True
        if _END_OF_DATA.match(line[1]):
            return False
        records.append(record := _record(line, section, raw.version))
        check_rows(len(records))
        if parts := list(_further_lines(record, section, raw.version, lines)):
            raw.parts[record.line] = parts
    order = sections(raw.version)
    if records or order.index(section) <= order.index("transformer"):
        raise cut_short(section)
    report.left_out(Message("the file ends before its {section} data", section=section))
    return False


def _skips_switching_devices(raw: RawFile, terminator: str, lines: Lines) -> bool:
    """Some programs write version 34 without that section, which only their comments show."""
    announced = "BEGIN TRANSFORMER" in terminator.upper()
    return raw.version >= 34 and announced and bool(lines) and "SWITCHING" not in lines[0][1].upper()


def _further_lines(first: Record, section: str, version: int, lines: Lines) -> Iterator[Record]:
    kinds = {"two-terminal dc": ["converter"] * 2, "vsc dc": ["vsc converter"] * 2}.get(section, [])
    if section == "transformer":
        kinds = ["impedances", *["winding"] * (3 if first.integer("K") else 2)]
    for kind in kinds:
        if not lines:
            raise cut_short(section)
        yield _record(lines.popleft(), kind, version)
    if section == "impedance correction" and version >= 34:
        last = first  # a table goes on, six points to a line, up to a point of zeros
        while (last.number("F6") or last.number("IM6")) and lines and not _ends_corrections(lines[0]):
            yield (last := _record(lines.popleft(), "more corrections", version))


def _ends_corrections(line: tuple[int, str]) -> bool:
    return len(split_fields(line[1], line[0])) % 3 != 0
