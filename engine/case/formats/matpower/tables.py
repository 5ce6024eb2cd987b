"""MATPOWER's matrices as a case (MATPOWER User's Manual, appendix B), whichever file they came in."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from statistics import mode
from typing import NamedTuple

import numpy as np

from ....messages import InputError, Message
from ...case import Case
from ..converters import AS_INJECTIONS
from ..draft import OTHER_SET_POINT, Draft, Entry
from ..limits import check_rows
from ..records import Record, each
from ..report import LineError, Report


class Variable(NamedTuple):
    """A matrix, a number or a list of names: each row's line, which a .mat file gives as 0, and its values."""

    line: int
    rows: Sequence[tuple[int, Sequence[str]]]


_COLUMNS = {
    "baseMVA": "baseMVA",
    "bus": "BUS_I BUS_TYPE PD QD GS BS BUS_AREA VM VA BASE_KV ZONE VMAX VMIN",
    "gen": "GEN_BUS PG QG QMAX QMIN VG MBASE GEN_STATUS PMAX PMIN",
    "branch": "F_BUS T_BUS BR_R BR_X BR_B RATE_A RATE_B RATE_C TAP SHIFT BR_STATUS ANGMIN ANGMAX",
    "dcline": "F_BUS T_BUS BR_STATUS PF PT QF QT VF VT PMIN PMAX QMINF QMAXF QMINT QMAXT LOSS0 LOSS1",
    "gencost": "MODEL STARTUP SHUTDOWN NCOST",
}
_FEWEST_COLUMNS = {"baseMVA": 1, "bus": 10, "gen": 8, "branch": 11, "dcline": 17, "gencost": 4}
_LIMITS = frozenset({"VMAX", "VMIN", "QMAX", "QMIN", "PMAX", "PMIN", "RATE_A", "ANGMIN", "ANGMAX"})
_BUS_TYPES = {1: "pq", 2: "pv", 3: "slack", 4: "pq"}
_ISOLATED = 4
_PIECEWISE, _POLYNOMIAL = 1, 2
_MOST_COST_TERMS = 200


def build(variables: Mapping[str, Variable], name: str, report: Report) -> Case:
    for needed in ("baseMVA", "bus", "gen", "branch"):
        if needed not in variables or not (variables[needed].rows or needed == "branch"):
            raise InputError(Message("the file has no {section}", section=f"mpc.{needed}"))
    base = Record(variables["baseMVA"].line, {"baseMVA": " ".join(variables["baseMVA"].rows[0][1])})
    draft = Draft(report, base.number("baseMVA"), name=name or report.file, source=f"MATPOWER: {report.file}")
    _each_row(variables, "bus", partial(_add_bus, draft))
    _each_row(variables, "gen", partial(_add_generator, draft))
    _each_row(variables, "branch", partial(_add_branch, draft))
    _each_row(variables, "dcline", partial(_add_dc_line, draft))
    _each_row(variables, "gencost", partial(_add_cost, draft, list(reversed(draft.generators))))
    unread = variables.keys() - {*_COLUMNS, "version"}
    if "bus_name" in unread and len(names := variables["bus_name"].rows) == len(draft.buses):
        unread.remove("bus_name")
        for bus, (_, words) in zip(draft.buses.values(), names, strict=True):
            bus["name"] = " ".join(" ".join(words).split())
    for field in sorted(unread):
        report.left_out(Message("the field {name}", name=field[:40]), variables[field].line)
    return draft.finish()


def _each_row(variables: Mapping[str, Variable], table: str, take: Callable[[Record], None]) -> None:
    rows = variables[table].rows if table in variables else ()
    check_rows(len(rows))
    width = mode(len(values) for _, values in rows) if rows else 0
    names = [*_COLUMNS[table].split(), *(f"COST{i}" for i in range(_MOST_COST_TERMS * (table == "gencost")))]
    for number, (line, values) in enumerate(rows, 1):
        try:
            # Rows of costs are read to their own NCOST; in other tables a short row would shift its columns.
            needed = max(_FEWEST_COLUMNS[table], len(values) if table == "gencost" else width)
            if len(values) != needed:
                raise InputError(Message("it has {count} columns; it needs {needed}", count=len(values), needed=needed))
            fields = dict(zip(names, values, strict=False))
            for limit in _LIMITS.intersection(fields):
                if fields[limit].lstrip("+-").lower() == "inf":
                    del fields[limit]
            each([Record(line, fields)], take)
        except InputError as error:
            raise LineError(
                line, Message("{table}, row {row}: {cause}", table=table, row=number, cause=error.message)
            ) from None


def _add_bus(draft: Draft, record: Record) -> None:
    bus, code, number = record.bus("BUS_I"), record.code("BUS_TYPE", _BUS_TYPES, None), record.number
    draft.add_bus(
        record.line,
        bus,
        type=_BUS_TYPES[code],
        area=str(record.integer("BUS_AREA")),
        base_kv=number("BASE_KV"),
        vm_pu=number("VM"),
        va_deg=number("VA"),
        v_min_pu=number("VMIN"),
        v_max_pu=number("VMAX"),
        in_service=code != _ISOLATED,
    )
    draft.add_to_bus(record.line, bus, load_mw=number("PD"), load_mvar=number("QD"))
    draft.add_to_bus(record.line, bus, shunt_mw=number("GS"), shunt_mvar=number("BS"))


def _add_generator(draft: Draft, record: Record) -> None:
    """As in MATPOWER, a bus holds the set-point of its last generator in service."""
    unit = draft.add_generator(
        record.line,
        record.bus("GEN_BUS"),
        p_mw=record.number("PG"),
        q_mvar=record.number("QG"),
        base_mva=record.number("MBASE"),
        q_min_mvar=record.optional("QMIN"),
        q_max_mvar=record.optional("QMAX"),
        p_min_mw=record.optional("PMIN"),
        p_max_mw=record.optional("PMAX"),
        in_service=record.number("GEN_STATUS") > 0,
    )
    bus, v_set = draft.buses[unit["bus"]], record.number("VG")
    if bus["type"] != "pq" and (unit.live or "v_set_pu" not in bus):
        if bus.get("v_set_pu", v_set) != v_set:
            draft.report.left_out(OTHER_SET_POINT, bus.line)
        bus["v_set_pu"] = v_set


def _add_branch(draft: Draft, record: Record) -> None:
    number = record.number
    draft.add_branch(
        record.line,
        record.bus("F_BUS"),
        record.bus("T_BUS"),
        r_pu=number("BR_R"),
        x_pu=number("BR_X"),
        b_pu=number("BR_B"),
        tap=number("TAP") or None,
        shift_deg=number("SHIFT"),
        rating_mva=number("RATE_A"),
        in_service=number("BR_STATUS") != 0,
    )
    if 0 < abs(number("ANGMIN")) < 360 or 0 < abs(number("ANGMAX")) < 360:
        draft.report.left_out(Message("limits on a branch's angle"), record.line)


def _add_dc_line(draft: Draft, record: Record) -> None:
    if not record.number("BR_STATUS"):
        draft.switched_off(record.line)
        return
    sent = record.number("PF")
    received = sent - record.number("LOSS0") - record.number("LOSS1") * sent
    draft.add_injection(record.line, record.bus("F_BUS"), "DC", -sent, record.number("QF"))
    draft.add_injection(record.line, record.bus("T_BUS"), "DC", received, record.number("QT"))
    draft.report.approximated(AS_INJECTIONS, record.line)


def _add_cost(draft: Draft, unpriced: list[Entry], record: Record) -> None:
    """The rows follow the generators; a second set prices their reactive power."""
    if not unpriced:
        draft.report.left_out(Message("costs of reactive power"), record.line)
        return
    unit, model = unpriced.pop(), record.code("MODEL", (_PIECEWISE, _POLYNOMIAL), None)
    count = record.integer("NCOST") * (2 if model == _PIECEWISE else 1)
    terms = [record.number(f"COST{i}", None) for i in range(count)]
    if model == _PIECEWISE:
        terms = _fitted(draft, record.line, terms[::2], terms[1::2])
    elif any(terms[:-3]):
        low, high = unit["p_min_mw"] or 0.0, unit["p_max_mw"] or 2 * unit["p_mw"]
        powers = np.linspace(low, max(high, low + 1), 20).tolist()
        terms = _fitted(draft, record.line, powers, [sum(t * p**i for i, t in enumerate(terms[::-1])) for p in powers])
    a, b, c = [0.0, 0.0, 0.0, *terms][-3:]
    draft.costs.append((unit, Entry(record.line, {"a_per_mw2h": a, "b_per_mwh": b, "c_per_h": c})))
    if record.number("STARTUP") or record.number("SHUTDOWN"):
        draft.report.left_out(Message("costs of starting and stopping"), record.line)


def _fitted(draft: Draft, line: int, powers: list[float], costs: list[float]) -> list[float]:
    if (degree := min(len(set(powers)) - 1, 2)) < 0:
        return []
    if len(powers) > 2:
        draft.report.approximated(Message("a cost curve became the quadratic that fits it best"), line)
    with np.errstate(all="raise"):
        terms: list[float] = np.linalg.lstsq(np.vander(powers, degree + 1), np.array(costs))[0].tolist()
    return terms
