"""A pwf file's DC links, as what they inject at their terminals."""

from __future__ import annotations

from collections import defaultdict
from functools import partial

from ....messages import Message
from ..converters import AS_INJECTIONS, commutation_drop_kv, current_for, reactive_demand
from ..draft import Draft
from ..records import Record, each
from ..report import LineError
from .cards import Deck


class Links:
    """A pole is a rectifier and an inverter. One DC bus holds its voltage; the converter that is not the slack
    holds its power or its current, and both hold their angles by their taps."""

    def __init__(self, deck: Deck, draft: Draft) -> None:
        self.draft = draft
        self.links, self.buses, self.controls = (
            {record.integer("No", None): record for record in deck.records[code]} for code in ("DELO", "DCBA", "DCCV")
        )
        self.conductors: dict[frozenset[int], list[float]] = defaultdict(list)
        for record in deck.records["DCLI"]:
            self.conductors[frozenset((record.integer("De"), record.integer("Pa")))].append(record.number("R"))
        self.poles: dict[tuple[int, str], list[Record]] = defaultdict(list)
        for converter in deck.records["DCNV"]:
            bus = self._part(self.buses, converter, "CC", "DCBA")
            self.poles[bus.integer("Elo", 1), bus.text("P")].append(converter)
        if self.links and not self.poles:
            draft.report.left_out(Message("a DC link with no converters"), *(link.line for link in self.links.values()))

    @staticmethod
    def _part(records: dict[int, Record], converter: Record, field: str, code: str) -> Record:
        if (number := converter.integer(field, None)) not in records:
            raise LineError(
                converter.line, Message("{section} has no record for {number}", section=code, number=number)
            )
        return records[number]

    def add(self) -> None:
        for (number, _), converters in self.poles.items():
            link = self.links.get(number, Record(converters[0].line, {}))
            ends = {converter.text("T"): converter for converter in converters}
            if link.text("E") == "D":
                self.draft.switched_off(link.line)
            elif len(converters) != 2 or set(ends) != {"R", "I"}:
                text = Message("a multi-terminal DC line, with the power that it carries")
                self.draft.report.left_out(text, *(converter.line for converter in converters))
            else:
                each([link], partial(self._add_pole, ends["R"], ends["I"]))

    def _add_pole(self, rectifier: Record, inverter: Record, link: Record) -> None:
        ends = (rectifier, inverter)
        buses = [self._part(self.buses, end, "CC", "DCBA") for end in ends]
        controls = [self._part(self.controls, end, "No", "DCCV") for end in ends]
        parallel = self.conductors[frozenset(bus.integer("No") for bus in buses)]
        resistance = 1 / sum(1 / r for r in parallel) if parallel and all(parallel) else 0.0
        held = 0 if buses[0].text("T") == "1" else 1
        held_kv = abs(buses[held].number("Vd")) or link.number("V", None)
        leader = 1 if controls[0].text("F") == "F" else 0
        setting = abs(controls[leader].number("Vsp", None))
        if controls[leader].text("C") == "C":
            current_ka = setting / 1000
        else:
            current_ka = current_for(setting, held_kv, (held - leader) * resistance)
        for side, (end, control) in enumerate(zip(ends, controls, strict=True)):
            direction = 1 if side else -1
            voltage_kv = held_kv + ((held - side) * resistance - direction * end.number("Rra")) * current_ka
            reactance_ohm = end.number("Xc") / 100 * end.number("Vfs", None) ** 2 / end.number("Snt", None)
            drop_kv = commutation_drop_kv(end.integer("p", None), reactance_ohm, current_ka)
            demand = reactive_demand(voltage_kv, current_ka, drop_kv, max(control.number("Dsp"), control.number("Dtn")))
            self.draft.add_injection(end.line, end.bus("CA"), "DC", direction * voltage_kv * current_ka, -demand)
        self.draft.report.approximated(AS_INJECTIONS, link.line)
