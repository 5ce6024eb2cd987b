"""A PSS/E raw file, of version 30 to 35, as a case."""

from __future__ import annotations

import math
from functools import partial

from ....messages import Message
from ...case import Case
from ..draft import NO_INTERCHANGE, OTHER_SET_POINT, SHUNTS_HELD, Draft, Entry
from ..records import Record, each
from ..report import LineError, Report
from ..text import decode, split_lines
from .dc import add_two_terminal, add_voltage_source
from .sections import cut
from .transformers import Transformers

_BUS_TYPES = {1: "pq", 2: "pv", 3: "slack", 4: "pq"}
_DISCONNECTED = 4
_LIMITS_BY_POWER_FACTOR, _FIXED_POWER_FACTOR = 2, 3
_UNREAD = {
    "area": NO_INTERCHANGE,
    "inter-area transfer": NO_INTERCHANGE,
    "multi-terminal dc": Message("a multi-terminal DC line, with the power that it carries"),
    "multi-section line": Message("the grouping of branches into lines of several sections"),
    "zone": Message("zones and owners"),
    "owner": Message("zones and owners"),
}


def read(data: bytes, report: Report) -> Case:
    raw = cut(split_lines(decode(data, report)), report)
    header, records = raw.header, raw.records
    source = f"PSS/E raw {raw.version}: {report.file}"
    settings = {"name": raw.title or report.file, "frequency_hz": header.number("BASFRQ"), "source": source}
    draft = Draft(report, header.number("SBASE", 100.0), **settings)
    report.read(Message("PSS/E raw version {version}", version=raw.version), header.line)
    each(records["bus"], partial(_add_bus, draft))
    each(records["load"], partial(_add_load, draft))
    each(records["fixed shunt"], partial(_add_fixed_shunt, draft))
    each(records["generator"], partial(_add_generator, draft, set()))
    _set_voltages(draft, records["generator"])
    each([*records["branch"], *records["switching device"]], partial(_add_branch, draft))
    each(records["transformer"], Transformers(raw, draft).add)
    each(records["two-terminal dc"], lambda link: add_two_terminal(draft, link, *raw.parts[link.line]))
    each(records["vsc dc"], lambda link: add_voltage_source(draft, link, *raw.parts[link.line]))
    each(records["facts"], partial(_add_facts, draft))
    each(records["switched shunt"], partial(_add_switched_shunt, draft))
    for section, text in _UNREAD.items():
        if records[section]:
            report.left_out(text, *(record.line for record in records[section]))
    return draft.finish()


def _add_bus(draft: Draft, record: Record) -> None:
    bus, code = record.bus("I"), abs(record.code("IDE", (*_BUS_TYPES, -2), 1))  # −2 is a pv bus at a limit
    draft.add_bus(
        record.line,
        bus,
        type=_BUS_TYPES[code],
        name=record.text("NAME"),
        base_kv=record.number("BASKV"),
        area=str(record.integer("AREA", 1)),
        vm_pu=record.number("VM", 1.0),
        va_deg=record.number("VA"),
        v_min_pu=record.number("NVLO"),
        v_max_pu=record.number("NVHI"),
        in_service=code != _DISCONNECTED,
    )
    draft.add_to_bus(record.line, bus, shunt_mw=record.number("GL"), shunt_mvar=record.number("BL"))


def _is_live(draft: Draft, record: Record, status: str) -> bool:
    if not (live := record.integer(status, 1) != 0):
        draft.switched_off(record.line)
    return live


def _add_load(draft: Draft, record: Record) -> None:
    if not _is_live(draft, record, "STATUS"):
        return
    bus, number = record.bus("I"), record.number
    draft.add_to_bus(record.line, bus, load_mw=number("PL"), load_mvar=number("QL"))
    draft.add_to_bus(record.line, bus, load_current_mw=number("IP"), load_current_mvar=number("IQ"))
    if number("YP") or number("YQ"):
        draft.add_to_bus(record.line, bus, shunt_mw=number("YP"), shunt_mvar=number("YQ"))  # YQ is a susceptance
        draft.report.read(Message("a constant-admittance load, as a shunt"), record.line)
    if number("DGENF") and (number("DGENP") or number("DGENQ")):
        draft.add_to_bus(record.line, bus, load_mw=-number("DGENP"), load_mvar=-number("DGENQ"))
        draft.report.approximated(Message("distributed generation is taken off its load"), record.line)


def _add_fixed_shunt(draft: Draft, record: Record) -> None:
    if _is_live(draft, record, "STATUS"):
        draft.add_to_bus(record.line, record.bus("I"), shunt_mw=record.number("GL"), shunt_mvar=record.number("BL"))


def _add_generator(draft: Draft, seen: set[tuple[str, str]], record: Record) -> None:
    bus, unit, number = record.bus("I"), record.text("ID", "1").upper(), record.number
    if (bus, unit) in seen:
        raise LineError(record.line, Message("bus {bus} already has a machine '{unit}'", bus=bus, unit=unit))
    seen.add((bus, unit))
    generator = draft.add_generator(
        record.line,
        bus,
        unit=unit,
        p_mw=number("PG"),
        q_mvar=number("QG"),
        base_mva=number("MBASE"),
        q_min_mvar=record.optional("QB"),
        q_max_mvar=record.optional("QT"),
        p_min_mw=record.optional("PB"),
        p_max_mw=record.optional("PT"),
        ra_pu=number("ZR") or None,  # the source impedance waits in these two for the machine's model
        xd1_pu=number("ZX", 1.0),
        in_service=record.integer("STAT", 1) != 0,
    )
    if (mode := record.integer("WMOD")) in (_LIMITS_BY_POWER_FACTOR, _FIXED_POWER_FACTOR):
        q = number("PG") * math.tan(math.acos(number("WPF", 1.0)))
        low, high = (q, q) if mode == _FIXED_POWER_FACTOR else (-abs(q), abs(q))
        generator.update(q_min_mvar=low, q_max_mvar=high)
    if number("RT") or number("XT"):
        draft.report.left_out(Message("a step-up transformer given within a generator's record"), record.line)
    if generator.live and draft.buses[bus]["type"] == "pq" and draft.buses[bus].live:
        draft.report.approximated(Message("a generator at a load bus injects its stored power"), record.line)


def _set_voltages(draft: Draft, records: list[Record]) -> None:
    """A plant follows the set-point of its first machine in service."""
    for record in sorted(records, key=lambda record: not record.integer("STAT", 1)):
        bus, v_set = draft.buses[record.bus("I")], record.number("VS", 1.0)
        if bus["type"] == "pq":
            continue
        if "v_set_pu" not in bus:
            bus["v_set_pu"] = v_set
            _set_remote(draft, bus, record)
        elif bus["v_set_pu"] != v_set and record.integer("STAT", 1):
            draft.report.left_out(OTHER_SET_POINT, record.line)


def _set_remote(draft: Draft, bus: Entry, record: Record) -> None:
    if not record.integer("IREG") or (target := record.bus("IREG")) == bus["bus"]:
        return
    if bus["type"] == "pv" and target in draft.buses and draft.buses[target]["type"] != "slack":
        share = record.number("RMPCT", 100.0)
        bus.update(regulates=target, q_share=share / 100 if share > 0 else None)
    else:
        draft.report.approximated(
            Message("a generator that cannot regulate the bus it names holds its own"), record.line
        )


def _add_branch(draft: Draft, record: Record) -> None:
    number = record.number
    draft.add_branch(
        record.line,
        record.bus("I"),
        record.bus("J"),
        record.text("CKT"),
        r_pu=number("R"),
        x_pu=number("X", None),
        b_pu=number("B"),
        rating_mva=number("RATE1"),
        g_from_pu=number("GI"),
        b_from_pu=number("BI"),
        g_to_pu=number("GJ"),
        b_to_pu=number("BJ"),
        in_service=record.integer("ST", 1) != 0,
    )


def _add_facts(draft: Draft, record: Record) -> None:
    if not _is_live(draft, record, "MODE"):
        return
    if record.integer("J"):
        draft.report.left_out(Message("a series FACTS device, with the power that it carries"), record.line)
        return
    size = abs(record.number("SHMX", 9999.0))
    limits = {"q_min_mvar": -size, "q_max_mvar": size, "p_min_mw": 0.0, "p_max_mw": 0.0}
    draft.add_compensator(record.line, record.bus("I"), "STATCOM", record.number("VSET", 1.0), **limits)
    draft.report.approximated(Message("a static compensator holds its voltage, with no dynamics"), record.line)


def _add_switched_shunt(draft: Draft, record: Record) -> None:
    """Blocks are switched in, in their order, up to BINIT. What whole steps cannot give is a fixed shunt."""
    bus, live, rest = record.bus("I"), record.integer("STAT", 1) != 0, record.number("BINIT")
    for block in range(1, 9):
        steps, step = record.integer(f"N{block}"), record.number(f"B{block}")
        if steps <= 0 or not step:
            break
        if record.integer(f"S{block}", 1):
            on = min(max(math.floor(rest / step + 1e-6), 0), steps)
            draft.add_bank(record.line, bus, step, steps, on, live)
            rest -= on * step
    if live:
        draft.add_to_bus(record.line, bus, shunt_mvar=round(rest, 9))
        if record.integer("MODSW", 1):
            draft.report.approximated(SHUNTS_HELD, record.line)
