"""The four networks of Canôas (2008) with the thesis's limits. The IEEE ones are built on MATPOWER's files."""

from functools import cache

from support import public

from eigengrid.engine import Case, load_case

# bus: (set-point range, reactive range in Mvar)
IEEE14_MACHINES = {
    "2": (1.010, 1.072, -40, 50),
    "3": (0.980, 1.040, 0, 40),
    "6": (1.038, 1.120, -6, 24),
    "8": (1.037, 1.123, -6, 24),
}
IEEE30_MACHINES = {
    "2": (1.014, 1.076, -40, 50),
    "5": (0.980, 1.040, -40, 40),
    "8": (0.980, 1.040, -10, 40),
    "11": (1.050, 1.114, -6, 24),
    "13": (1.038, 1.103, -6, 24),
}
BEST_KNOWN_MW = {"ward-hale": 8.740, "ieee14": 12.469, "ieee30": 16.475, "campinas-216": 7.329}


def scaled(case, factor, buses=None):
    chosen = [bus for bus in case.buses if buses is None or bus.bus in buses]
    return case.with_rows(
        *(
            bus.model_copy(update={"load_mw": bus.load_mw * factor, "load_mvar": bus.load_mvar * factor})
            for bus in chosen
        )
    )


def with_limits(case, machines, taps):
    tables = case.to_tables()
    machines = {"1": (1.0, 1.1, None, None), **machines}
    for bus in tables["buses"]:
        low, high, *_ = machines.get(bus["bus"], (None, None))
        bus |= {"v_min_pu": None, "v_max_pu": None, "v_set_min_pu": low, "v_set_max_pu": high}
    for unit in tables["generators"]:
        unit["q_min_mvar"], unit["q_max_mvar"] = machines[unit["bus"]][2:]
    for branch in tables["branches"]:
        if f"{branch['from_bus']}-{branch['to_bus']}" in taps:
            branch |= {"tap_min": 0.9, "tap_max": 1.1, "tap_step": 0.01}
    return Case.from_tables(tables)


def with_banks(case, **banks):
    """Banks of (step, steps, steps on) in place of the buses' fixed shunts."""
    rows = [
        dict(zip(("step_mvar", "steps", "steps_on"), bank, strict=True), bank=name, bus=name[1:])
        for name, bank in banks.items()
    ]
    return case.with_values({f"{row['bus']}.shunt_mvar": 0 for row in rows}).with_tables(banks=rows)


@cache
def ieee14():
    return with_limits(load_case(public("matpower/case14.m")), IEEE14_MACHINES, {"4-7", "4-9", "5-6"})


@cache
def ieee30():
    case = load_case(public("matpower/case_ieee30.m"))
    line = next(branch for branch in case.branches if (branch.from_bus, branch.to_bus) == ("1", "3"))
    return with_limits(case.with_values({f"{line.id}.x_pu": 0.1852}), IEEE30_MACHINES, {"6-9", "6-10", "4-12"})


def ieee14_heavy():
    return scaled(ieee14(), 1.25).with_values({"2.v_set_pu": 1.041})


def ieee30_light():
    return scaled(ieee30(), 0.9, {str(bus) for bus in range(9, 31) if bus != 28})


def for_least_losses(name):
    if name == "ieee14":
        return with_banks(ieee14(), C9=(6, 3, 3), C14=(6, 3, 0))
    if name == "ieee30":
        return with_banks(ieee30().with_values({"13.v_set_min_pu": 1.039}), C10=(3, 6, 6), C24=(0.6, 8, 7))
    return load_case(name)
