"""The order of a raw file's sections and fields in each version, as far as we read them.

The names are those of the PSS/E Program Operation Manual, "Power Flow Raw Data File Contents".
"""

from __future__ import annotations

from functools import cache

VERSIONS = range(30, 36)


def _numbered(pattern: str, count: int) -> str:
    return " ".join(pattern.replace("#", str(number)) for number in range(1, count + 1))


_RATES = _numbered("RATE#", 12)
_OWNERS = _numbered("O# F#", 4)
_BLOCKS = _numbered("N# B#", 8)

# Each layout goes by the first version that has it.
_LAYOUTS = {
    "header": {30: "IC SBASE REV XFRRAT NXFRAT BASFRQ"},
    "bus": {30: "I NAME BASKV IDE GL BL AREA ZONE VM VA", 31: "I NAME BASKV IDE AREA ZONE OWNER VM VA NVHI NVLO"},
    "load": {
        30: "I ID STATUS AREA ZONE PL QL IP IQ YP YQ",
        34: "I ID STATUS AREA ZONE PL QL IP IQ YP YQ OWNER SCALE INTRPT DGENP DGENQ DGENF",
    },
    "fixed shunt": {31: "I ID STATUS GL BL"},
    "generator": {
        30: f"I ID PG QG QT QB VS IREG MBASE ZR ZX RT XT GTAP STAT RMPCT PT PB {_OWNERS} WMOD WPF",
        35: f"I ID PG QG QT QB VS IREG NREG MBASE ZR ZX RT XT GTAP STAT RMPCT PT PB BASLOD {_OWNERS} WMOD WPF",
    },
    "branch": {30: "I J CKT R X B RATE1 RATE2 RATE3 GI BI GJ BJ ST", 34: f"I J CKT R X B NAME {_RATES} GI BI GJ BJ ST"},
    "switching device": {34: f"I J CKT X {_RATES} ST"},
    "transformer": {30: "I J K CKT CW CZ CM MAG1 MAG2 NMETR NAME STAT"},
    "impedances": {30: "R1-2 X1-2 SBASE1-2 R2-3 X2-3 SBASE2-3 R3-1 X3-1 SBASE3-1 VMSTAR ANSTAR"},
    "winding": {
        30: "WINDV NOMV ANG RATE1 RATE2 RATE3 COD CONT RMA RMI VMA VMI NTP TAB",
        34: f"WINDV NOMV ANG {_RATES} COD CONT RMA RMI VMA VMI NTP TAB",
        35: f"WINDV NOMV ANG {_RATES} COD CONT NODE RMA RMI VMA VMI NTP TAB",
    },
    "two-terminal dc": {30: "NAME MDC RDC SETVL VSCHD VCMOD RCOMP"},
    "converter": {30: "IP NB ANMX ANMN RC XC EBAS TR TAP"},
    "vsc dc": {30: "NAME MDC RDC"},
    "vsc converter": {30: "IBUS TYPE MODE DCSET ACSET ALOSS BLOSS MINLOSS SMAX IMAX PWF MAXQ MINQ"},
    "impedance correction": {30: f"I {_numbered('T# F#', 11)}", 34: f"I {_numbered('T# F# IM#', 6)}"},
    "more corrections": {34: _numbered("T# F# IM#", 6)},
    "facts": {30: "NAME I J MODE PDES QDES VSET SHMX"},
    "switched shunt": {
        30: f"I MODSW VSWHI VSWLO SWREM RMPCT RMIDNT BINIT {_BLOCKS}",
        32: f"I MODSW ADJM STAT VSWHI VSWLO SWREM RMPCT RMIDNT BINIT {_BLOCKS}",
        35: f"I ID MODSW ADJM STAT VSWHI VSWLO SWREG NREG RMPCT RMIDNT BINIT {_numbered('S# N# B#', 8)}",
    },
}


@cache
def layout(record: str, version: int) -> list[str]:
    """The names of a record's fields; none for a record that we only count."""
    known = _LAYOUTS.get(record, {30: ""})
    return known[max(first for first in known if first <= version)].split()


def sections(version: int) -> list[str]:
    """Up to the switched shunts; nothing that later versions put after them is read."""
    return [
        "bus",
        "load",
        *["fixed shunt"] * (version >= 31),
        "generator",
        "branch",
        *["switching device"] * (version >= 34),
        "transformer",
        "area",
        "two-terminal dc",
        "vsc dc",
        *["switched shunt"] * (version == 30),
        "impedance correction",
        "multi-terminal dc",
        "multi-section line",
        "zone",
        "inter-area transfer",
        "owner",
        "facts",
        *["switched shunt"] * (version >= 31),
    ]
