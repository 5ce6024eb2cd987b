"""eigengrid flow"""

from __future__ import annotations

import typer

from ...engine.network.load_flow import solve
from .options import CaseArgument, DyrOption, JsonOption, SetOption, open_case
from .output import failing_with, print_json, print_line, print_table


def register(app: typer.Typer) -> None:
    app.command()(flow)


def flow(case: CaseArgument, changes: SetOption = None, dyr: DyrOption = None, as_json: JsonOption = False) -> None:
    """Solve the load flow: voltages, flows, generation and losses."""
    with failing_with(as_json, converged=False, losses_mw=None, buses=[]):
        point = solve(open_case(case, changes, dyr))
    tables = {name: getattr(point, name) for name in ("buses", "branches", "generators", "ipfcs", "svcs", "tcscs")}
    if as_json:
        print_json({"converged": True, "losses_mw": point.losses_mw, **tables})
        return
    for name, table in tables.items():
        if len(table):
            print_table(
                table.dropna(axis="columns", how="all"),
                name,
                vm_pu=4,
                va_deg=3,
                vp_pu=4,
                vq_pu=4,
                b_pu=4,
                compensation=4,
                x_pu=4,
            )
    print_line(f"Converged in {point.iterations} iterations. Losses: {point.losses_mw:.2f} MW.")
