"""A pwf file cut into its sections, and each line into the fields of its columns (ANAREDE manual, version 9 on)."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache

from ....messages import InputError, Message
from ..draft import cut_short
from ..limits import check_rows
from ..records import Record
from ..report import LineError, Report

# name:first-last, counted from 1. After a dot comes the number of decimals implied where no point is written.
_COLUMNS = {
    "DBAR": "Num:1-5 O:6 E:7 T:8 Gb:9-10 Nome:11-22 Gl:23-24 V:25-28.3 A:29-32 Pg:33-37 Qg:38-42 Qn:43-47 Qm:48-52 "
    "Bc:53-58 Pl:59-63 Ql:64-68 Sh:69-73 Are:74-76",
    "DLIN": "De:1-5 dDe:6 O:8 dPa:10 Pa:11-15 Nc:16-17 E:18 R%:21-26.2 X%:27-32.2 Mvar:33-38.3 Tap:39-43.3 "
    "Tmn:44-48.3 Tmx:49-53.3 Phs:54-58.2 Cn:65-68 Ns:73-74",
    "DCSC": "De:1-5 O:7 Pa:10-14 Nc:15-16 E:17 B:19 Xmax:32-37 Xv:38-43 C:44 Vsp:46-51 Cn:61-64",
    "DSHL": "De:1-5 O:7 Pa:10-14 Nc:15-16 Shde:18-23 Shpa:24-29 ED:31-32 EP:34-35",
    "DBSH": "De:1-5 O:7 Pa:9-13 Nc:15-16 C:18 Qini:36-41 A:45 Extr:47-51",
    "bank group": "G:1-2 O:5 E:7 U:9-11 UOp:13-15 Sht:17-22",
    "DCER": "Num:1-5 O:7 Gr:9-10 Qg:28-32 E:46",
    "DCAI": "Num:1-5 O:7 Gr:10-11 E:13 U:15-17 UOp:19-21 P:23-27 Q:29-33 A:35-37 B:39-41 C:43-45 D:47-49 Vf:57-60.3",
    "DGEI": "Num:1-5 O:7 Gr:10-11 E:13 U:14-16 UOp:17-19 Pg:23-27 Qg:28-32 Qn:33-37 Qm:38-42 Xtrf:43-48 Sn:70-74.2",
    "DGER": "Num:1-5 O:7 Pmn:9-14 Pmx:16-21 FpR:29-33 Sno:62-66",
    "DINJ": "Num:1-5 O:7 P:9-15 Q:16-22 Sh:23-29",
    "DGBT": "G:1-2 kV:4-8",
    "DGLT": "G:1-2 Vmn:4-8 Vmx:10-14",
    "DELO": "No:1-4 O:6 V:8-12 E:43",
    "DCBA": "No:1-4 O:6 T:8 P:9 Vd:24-28 Elo:72-75",
    "DCLI": "De:1-4 O:6 Pa:9-12 Nc:13-14 R:18-23",
    "DCNV": "No:1-4 O:6 CA:8-12 CC:14-17 T:24 p:26 Xc:34-38 Vfs:40-44 Snt:46-50 Rra:52-56",
    "DCCV": "No:1-4 O:6 F:8 C:10 Vsp:12-16 Dsp:30-34 Dtn:36-40",
}
_KEYS = ("Num", "No", "De", "Pa", "Nc", "Gr", "G", "Extr")
_ADDITION, _REMOVAL, _CHANGE = ("A", "0"), ("E", "1"), ("M", "2")
_CODE = re.compile(r"D[A-Z]{3}\b", re.IGNORECASE)
_CONSTANT = re.compile(r"\b(BASE|CREM) +(?![A-Z]{4})(\S+)")
_WHOLE = re.compile(r"[+-]?[0-9]+")
_END, _OLD_END = "99999", "9999"

Line = tuple[int, str]


@dataclass
class Deck:
    """`groups` holds each DBSH record's groups by its line; `unread` the lines of sections that we do not read."""

    title: str = ""
    records: dict[str, list[Record]] = field(default_factory=lambda: defaultdict(list))
    groups: dict[int, list[Record]] = field(default_factory=dict)
    constants: dict[str, Record] = field(default_factory=dict)
    unread: dict[str, list[int]] = field(default_factory=lambda: defaultdict(list))


def cut(texts: list[str], report: Report) -> Deck:
    """A section may come any number of times; later records add to, change or remove earlier ones."""
    deck = Deck()
    lines = ((number, text) for number, text in enumerate(texts, 1) if not text.startswith("("))
    for number, text in lines:
        word = text.strip().upper()
        if word.split()[:1] == ["FIM"]:
            break
        if word.startswith("TITU"):
            deck.title = " ".join(next(lines, (0, ""))[1].split())
        elif _CODE.match(word) and not word.startswith("DOSC"):
            _read_section(deck, word[:4], _section(word[:4], lines), report)
        elif word and word != _END:
            report.left_out(Message("commands, and text outside the sections"), number)
    if not deck.records["DBAR"]:
        raise InputError(Message("the file has no {section}", section="DBAR"))
    for code, records in deck.records.items():
        deck.records[code] = _operated(records, report)
    return deck


def _section(code: str, lines: Iterator[Line]) -> Iterator[Line]:
    for number, text in lines:
        if text.startswith(_END) and not text[5:].strip():
            return
        if text.rstrip() == _OLD_END:
            raise LineError(
                number, Message("this is the old format, with bus numbers of 4 digits; save it from ANAREDE 8 or later")
            )
        if text.strip():
            yield number, text
    raise cut_short(code)


def _read_section(deck: Deck, code: str, lines: Iterator[Line], report: Report) -> None:
    for number, text in lines:
        if code in ("DCTE", "DOPC"):
            deck.constants |= {name: Record(number, {name: value}) for name, value in _CONSTANT.findall(text.upper())}
        if code not in _COLUMNS:
            deck.unread[code].append(number)
            continue
        deck.records[code].append(_record(code, number, text, report))
        check_rows(len(deck.records[code]))
        if code == "DBSH":
            deck.groups[number] = _operated(list(_bank_groups(number, lines, report)), report)


def _bank_groups(first: int, lines: Iterator[Line], report: Report) -> Iterator[Record]:
    for number, text in lines:
        if text.strip().upper() == "FBAN":
            return
        yield _record("bank group", number, text, report)
    raise LineError(first, Message("the bank does not end with FBAN"))


@cache
def _layout(code: str) -> list[tuple[str, slice, int]]:
    parts = re.findall(r"(\S+):(\d+)-?(\d*)\.?(\d?)", _COLUMNS[code])
    return [
        (name, slice(int(first) - 1, int(last or first)), int(decimals or 0)) for name, first, last, decimals in parts
    ]


def _record(code: str, line: int, text: str, report: Report) -> Record:
    if "\t" in text.rstrip():
        raise LineError(line, Message("the line has a tab, but this format goes by columns; use blanks"))
    fields = {}
    for name, columns, decimals in _layout(code):
        if value := text[columns].strip():
            if decimals and _WHOLE.fullmatch(value):
                if int(value) and not text[columns.stop - 1 : columns.stop].strip():
                    report.approximated(
                        Message(
                            "{column} has no point and ends early; its last digits were taken as decimals",
                            column=name,
                        ),
                        line,
                    )
                value = f"{value}e-{decimals}"
            fields[name] = value if name == "Nome" else value.upper()
    return Record(line, fields)


def key_of(record: Record) -> tuple[str, ...]:
    """What tells the record from the others of its section. A circuit is the same from either end."""
    parts = {name: record.text(name).lstrip("0") for name in _KEYS}
    parts["De"], parts["Pa"] = sorted((parts["De"], parts["Pa"]))
    parts["Nc"] = parts["Nc"] or "1"
    return tuple(parts.values())


def _operated(records: list[Record], report: Report) -> list[Record]:
    """The records that stand once each one's operation is carried out."""
    standing: dict[int, Record] = {}
    lines: dict[tuple[str, ...], int] = {}
    for record in records:
        operation, key = record.text("O", "A"), key_of(record)
        earlier = standing.get(lines.get(key, 0))
        if operation in _ADDITION:
            standing[record.line] = record
            if earlier is None:
                lines[key] = record.line
        elif operation not in (*_REMOVAL, *_CHANGE):
            raise LineError(
                record.line,
                Message(
                    "{column} is '{value}'; the choices are {names}", column="O", value=operation, names=["A", "E", "M"]
                ),
            )
        elif earlier is None:
            raise LineError(
                record.line, Message("it changes or removes a record that the file does not have; give the whole case")
            )
        elif operation in _REMOVAL:
            del standing[earlier.line]
            report.left_out(Message("a record that a later one removes"), earlier.line)
        else:
            standing[earlier.line] = Record(earlier.line, {**earlier.fields, **_as_seen_from(earlier, record)})
    return list(standing.values())


def _as_seen_from(earlier: Record, change: Record) -> dict[str, str]:
    """A change's fields, with those of its ends swapped if it names the circuit from the other end."""
    fields = {name: value for name, value in change.fields.items() if name not in _KEYS}
    if change.text("De") == earlier.text("De"):
        return fields
    ends = {"dDe": "dPa", "Shde": "Shpa", "ED": "EP"}
    ends |= {far: near for near, far in ends.items()}
    return {ends.get(name, name): value for name, value in fields.items()}
