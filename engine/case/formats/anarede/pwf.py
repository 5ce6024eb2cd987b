"""An ANAREDE pwf file as a case."""

from __future__ import annotations

from collections import Counter, defaultdict
from functools import partial

from ....messages import Message
from ...case import Case
from ..draft import NO_INTERCHANGE, SHUNTS_HELD, TAPS_HELD, Draft, Entry
from ..records import Record, each
from ..report import LineError, Report
from ..text import decode, split_lines
from .cards import Deck, cut
from .dc import Links

_BUS_TYPES = ("pq", "pv", "slack", "pq")
_UNLIMITED = 9999.0
_TAP_POSITIONS = 33
_UNREAD = {
    "DOPC": Message("options of the solution"),
    "DCTE": Message("options of the solution"),
    "DARE": NO_INTERCHANGE,
    "DCAR": Message("how loads vary with voltage: the load flow takes them as constant power"),
    "DMOT": Message("induction motors, with the power that they draw"),
}


def read(data: bytes, report: Report) -> Case:
    deck = cut(split_lines(decode(data, report)), report)
    base_mva = deck.constants["BASE"].number("BASE") if "BASE" in deck.constants else 100.0
    draft = Draft(report, base_mva, name=deck.title or report.file, source=f"ANAREDE: {report.file}")
    network = _Network(deck, draft)
    for code, take in (
        ("DBAR", network.add_bus),
        ("DBAR", network.add_generation),
        ("DLIN", network.add_circuit),
        ("DCSC", network.add_series_capacitor),
        ("DSHL", network.add_line_shunts),
        ("DBSH", network.add_banks),
        ("DCER", network.add_compensator),
        ("DCAI", network.add_load),
        ("DINJ", network.add_injection),
    ):
        each(deck.records[code], take)
    for record in (*deck.records["DGEI"], *deck.records["DGER"]):
        draft.bus(record.line, record.bus("Num"))
    Links(deck, draft).add()
    for code, lines in deck.unread.items():
        report.left_out(_UNREAD.get(code, Message("the section {section}", section=code)), *lines)
    return draft.finish()


def _is_on(record: Record, field: str = "E") -> bool:
    """L is ligado, and D desligado."""
    if (state := record.text(field, "L")) not in ("L", "D"):
        cause = Message("{column} is '{value}'; the choices are {names}", column=field, value=state, names=["L", "D"])
        raise LineError(record.line, cause)
    return state == "L"


def _operating(record: Record) -> int:
    """How many of a group's units are in operation."""
    return record.integer("UOp", record.integer("U", 1)) * _is_on(record)


def _limit(record: Record, field: str, units: float = 1) -> float | None:
    value = record.optional(field)
    return None if value is None or abs(value) >= _UNLIMITED else value * units


class _Network:
    def __init__(self, deck: Deck, draft: Draft) -> None:
        self.deck, self.draft = deck, draft
        self.base_kv = {record.text("G", "0"): record.number("kV") for record in deck.records["DGBT"]}
        self.bands = {record.text("G", "0"): record for record in deck.records["DGLT"]}
        self.plants = {record.bus("Num"): record for record in deck.records["DGER"]}
        self.units = defaultdict(list)
        for record in deck.records["DGEI"]:
            self.units[record.bus("Num")].append(record)
        self.circuits: dict[tuple[frozenset[str], int], tuple[Entry, str]] = {}
        self.last_circuit: Counter[frozenset[str]] = Counter()
        self.fixed_shunts: dict[str, float] = {}

    def add_bus(self, record: Record) -> None:
        bus = record.bus("Num")
        entry = self.draft.add_bus(
            record.line,
            bus,
            type=_BUS_TYPES[record.code("T", range(4), 0)],
            name=record.text("Nome"),
            area=str(record.integer("Are", 1)),
            base_kv=self.base_kv.get(record.text("Gb", "0")),
            vm_pu=record.number("V", 1.0),
            va_deg=record.number("A"),
            in_service=_is_on(record),
        )
        if band := self.bands.get(record.text("Gl", "0")):
            entry.update(v_min_pu=band.number("Vmn", 0.8), v_max_pu=band.number("Vmx", 1.2))
        self.fixed_shunts[bus] = record.number("Sh")
        loads = {"load_mw": record.number("Pl"), "load_mvar": record.number("Ql")}
        self.draft.add_to_bus(record.line, bus, **loads, shunt_mvar=record.number("Sh"))

    def add_generation(self, record: Record) -> None:
        bus = self.draft.buses[record.bus("Num")]
        plant = self.plants.get(bus["bus"], Record(0, {}))
        if bus["type"] != "pq":
            self._set_voltage(bus, record, plant)
        if self.units[bus["bus"]]:
            self._add_units(record, plant, self.units[bus["bus"]])
        elif bus["type"] != "pq" or record.number("Pg") or record.number("Qg"):
            self.draft.add_generator(
                record.line,
                bus["bus"],
                p_mw=record.number("Pg"),
                q_mvar=record.number("Qg"),
                q_min_mvar=_limit(record, "Qn"),
                q_max_mvar=_limit(record, "Qm"),
                p_min_mw=_limit(plant, "Pmn"),
                p_max_mw=_limit(plant, "Pmx"),
                base_mva=_limit(plant, "Sno"),
            )

    def _set_voltage(self, bus: Entry, record: Record, plant: Record) -> None:
        """The set-point is the voltage written at the controlled bus. The option CREM D turns remote control off."""
        option = self.deck.constants.get("CREM", Record(0, {})).text("CREM")
        held = self.draft.bus(record.line, record.bus("Bc")) if record.integer("Bc") and option != "D" else bus
        bus["v_set_pu"] = held["vm_pu"]
        if held is not bus:
            share = plant.number("FpR", 100.0)
            bus.update(regulates=held["bus"], q_share=share / 100 if share > 0 else None)

    def _add_units(self, record: Record, plant: Record, groups: list[Record]) -> None:
        """DGEI gives the power of one unit of each group, in place of the bus's. If it gives none, they share that."""
        running = sum(map(_operating, groups))
        is_given = any(group.text("Pg") or group.text("Qg") for group in groups)
        total_mw = 0.0
        for group in groups:
            count = _operating(group) or group.integer("U", 1)
            part = count / max(running, count, 1)
            p, q = (group.number(f) * count if is_given else record.number(f) * part for f in ("Pg", "Qg"))
            total_mw += p * bool(_operating(group))
            self.draft.add_generator(
                group.line,
                group.bus("Num"),
                unit=group.text("Gr"),
                p_mw=p,
                q_mvar=q,
                q_min_mvar=_limit(group, "Qn", count),
                q_max_mvar=_limit(group, "Qm", count),
                p_min_mw=_limit(plant, "Pmn", part),
                p_max_mw=_limit(plant, "Pmx", part),
                base_mva=_limit(group, "Sn", count),
                in_service=_operating(group) > 0,
            )
            if group.number("Xtrf"):
                self.draft.report.left_out(
                    Message("a step-up transformer given within a generator's record"), group.line
                )
        if abs(total_mw - record.number("Pg")) > 0.5:
            self.draft.report.approximated(
                Message("the generation in DBAR differs from that of its DGEI groups, which is used"), record.line
            )

    def _add_branch(self, record: Record, **cells: float | None) -> Entry:
        ends = [record.bus("De"), record.bus("Pa")]
        pair, first = frozenset(ends), ends[0]
        number = record.integer("Nc") or self.last_circuit[pair] + 1
        self.last_circuit[pair] = max(self.last_circuit[pair], number)
        closed = [_is_on(record, "dDe"), _is_on(record, "dPa")]
        live = _is_on(record) and any(closed)
        if live and not all(closed):
            side = closed.index(False)
            ends[side] = self._open_end(record.line, ends[side], ends[1 - side], number)
        entry = self.draft.add_branch(
            record.line, ends[0], ends[1], str(number), rating_mva=_limit(record, "Cn"), in_service=live, **cells
        )
        self.circuits[pair, number] = entry, first
        return entry

    def _open_end(self, line: int, bus: str, other: str, circuit: int) -> str:
        name, fed_from = f"{bus}_open_{other}_{circuit}", self.draft.bus(line, other)
        self.draft.add_bus(line, name, **{column: fed_from[column] for column in ("area", "vm_pu", "va_deg")})
        self.draft.report.read(Message("a circuit that is open at one end, with a bus of its own there"), line)
        return name

    def add_circuit(self, record: Record) -> None:
        number = record.number
        entry = self._add_branch(
            record,
            r_pu=number("R%") / 100,
            x_pu=number("X%") / 100,
            b_pu=number("Mvar") / self.draft.base_mva,
            tap=number("Tap") or None,
            shift_deg=-number("Phs"),  # ANAREDE's angle advances the to end
        )
        if (low := number("Tmn")) and (high := number("Tmx")):
            steps = max((record.integer("Ns") or _TAP_POSITIONS) - 1, 1)
            entry.update(tap_min=low, tap_max=high, tap_step=(high - low) / steps)
            self.draft.report.approximated(TAPS_HELD, record.line)

    def add_series_capacitor(self, record: Record) -> None:
        reactance = record.number("Xv", record.number("Xmax"))
        if record.text("C", "X") == "X":
            reactance = record.number("Vsp", reactance)
        self._add_branch(record, x_pu=0.0 if record.text("B") == "L" else reactance / 100)
        self.draft.report.approximated(Message("a controlled series capacitor became a fixed reactance"), record.line)

    def _add_at_end(self, record: Record, bus: str, mvar: float) -> None:
        pair = frozenset((record.bus("De"), record.bus("Pa")))
        if bus not in pair or (found := self.circuits.get((pair, record.integer("Nc") or 1))) is None:
            raise LineError(record.line, Message("there is no such circuit in DLIN"))
        entry, first = found
        column = "b_from_pu" if bus == first else "b_to_pu"
        entry[column] = entry.get(column, 0.0) + mvar / self.draft.base_mva

    def add_line_shunts(self, record: Record) -> None:
        for end, size, state in (("De", "Shde", "ED"), ("Pa", "Shpa", "EP")):
            if _is_on(record, state):
                self._add_at_end(record, record.bus(end), record.number(size))
            elif record.number(size):
                self.draft.switched_off(record.line)

    def add_banks(self, record: Record) -> None:
        """Under continuous control, C, the injection is Qini; otherwise that of the units in operation."""
        bus, groups = record.bus("De"), self.deck.groups[record.line]
        switched = sum(_operating(group) * group.number("Sht") for group in groups)
        mvar = record.number("Qini", switched) if record.text("C", "C") == "C" else switched
        if record.text("C") != "F":
            self.draft.report.approximated(SHUNTS_HELD, record.line)
        if record.integer("Pa"):
            self._add_at_end(record, record.bus("Extr") if record.integer("Extr") else bus, mvar)
            return
        for group in groups:
            units = group.integer("U", 1)
            self.draft.add_bank(group.line, bus, group.number("Sht"), units, group.integer("UOp", units), _is_on(group))
        erased = self.fixed_shunts.pop(bus, 0.0) if record.text("A") == "S" else 0.0
        self.draft.add_to_bus(record.line, bus, shunt_mvar=round(mvar - switched - erased, 9))

    def add_compensator(self, record: Record) -> None:
        bus = self.draft.bus(record.line, record.bus("Num"))
        if not _is_on(record):
            self.draft.switched_off(record.line)
            return
        self.draft.add_to_bus(record.line, bus["bus"], shunt_mvar=record.number("Qg") / (bus["vm_pu"] or 1.0) ** 2)
        self.draft.report.approximated(
            Message("a static compensator became the fixed shunt that gives its stored output"), record.line
        )

    def add_load(self, record: Record) -> None:
        """A and C are the per cent of P and Q that follow the voltage, B and D its square, from the voltage Vf."""
        if not (count := _operating(record)):
            self.draft.switched_off(record.line)
            return
        p, q, v = count * record.number("P"), count * record.number("Q"), record.number("Vf") or 1.0
        a, b, c, d = (record.number(share) / 100 for share in "ABCD")
        add = partial(self.draft.add_to_bus, record.line, record.bus("Num"))
        add(load_mw=p * (1 - a - b), load_current_mw=p * a / v, shunt_mw=p * b / v**2)
        add(load_mvar=q * (1 - c - d), load_current_mvar=q * c / v, shunt_mvar=-q * d / v**2)
        self.draft.report.read(Message("an individual load, added to that of its bus"), record.line)

    def add_injection(self, record: Record) -> None:
        amounts = {"load_mw": -record.number("P"), "load_mvar": -record.number("Q"), "shunt_mvar": record.number("Sh")}
        self.draft.add_to_bus(record.line, record.bus("Num"), **amounts)
        self.draft.report.read(Message("an equivalent injection, taken off its bus's load"), record.line)
