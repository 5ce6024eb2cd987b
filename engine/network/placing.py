"""Adding and moving controllers, with the settings and bounds that a newcomer would want."""

from __future__ import annotations

from ..case.case import Case
from ..case.editing import default_bounds, free_name
from ..case.rows import Branch
from ..case.tables import TABLES
from ..devices.ipfc import Ipfc
from ..devices.stabilizers import Pod, Stabilizer
from ..schema import Row
from .load_flow import solve
from .operating_point import converters_at


def with_device(case: Case, *devices: Row) -> Case:
    """The case with new devices, each with its default bounds."""
    return case.with_rows(*devices, *(bound for device in devices for bound in default_bounds(device)))


def add_stabilizer(case: Case, generator: str, model: str = "lead-lag") -> Case:
    """The case with a new stabilizer, last in its table. Its gain is zero until it is tuned."""
    number = generator.lstrip("Gg")
    name = free_name(case, "PSS", number if number[:1].isdigit() else "")
    return with_device(case, TABLES[Stabilizer.table].models[model].typical(stabilizer=name, generator=generator))


def add_pod(case: Case, device: str, signal: str) -> Case:
    return with_device(case, Pod.typical(pod=free_name(case, "POD"), device=device, signal=signal))


def add_ipfc(case: Case, bus: str, branch_j: str, branch_k: str) -> Case:
    """The case with a new IPFC that holds its branches' present flows, and a POD on a flow beside it."""
    name = free_name(case, "IPFC")
    site = {"bus": bus, "branch_j": branch_j, "branch_k": branch_k}
    flows = {"p_ref_j_mw": 0.0, "q_ref_j_mvar": 0.0, "p_ref_k_mw": 0.0}
    placed = hold_present_flows(with_device(case, Ipfc.typical(ipfc=name, mode="idle", **site, **flows)), name)
    return add_pod(placed, name, nearby_flow(placed, placed.row(Ipfc, name)))


def move_ipfc(case: Case, name: str, bus: str, branch_j: str, branch_k: str) -> Case:
    """The IPFC at another site, holding the flows there. Its gains, bounds and PODs go with it."""
    site = {"bus": bus, "branch_j": branch_j, "branch_k": branch_k, "mode": "idle"}
    return hold_present_flows(case.with_values({f"{name}.{column}": cell for column, cell in site.items()}), name)


def hold_present_flows(case: Case, name: str) -> Case:
    """The IPFC in control, with the flows that it has when idle as its set-points."""
    point = solve(case.with_values({f"{name}.mode": "idle"}))
    values: dict[str, float | str] = {f"{name}.mode": "control"}
    for insertion in point.grid.insertions:
        if insertion.device.id == name:
            flows = converters_at(insertion, point.state).held
            for column, flow in zip(("p_ref_j_mw", "q_ref_j_mvar", "p_ref_k_mw"), flows, strict=True):
                values[f"{name}.{column}"] = round(float(flow) * point.grid.base_mva, 2)
    return case.with_values(values)


def nearby_flow(case: Case, ipfc: Ipfc) -> str:
    """A signal for its POD: another branch at its bus, since the IPFC holds its own branches' flows still."""
    at_bus = [branch for branch in case.branches if branch.in_service and ipfc.bus in (branch.from_bus, branch.to_bus)]
    branch = next((b for b in at_bus if b.branch not in ipfc.branches()), case.row(Branch, ipfc.branch_j))
    return f"flow:{branch.from_bus}-{branch.to_bus}"
