"""The load flow against closed forms, and its behaviour at the edges."""

import numpy as np
import pytest

from eigengrid.engine import Case, SolveError, load_case, solve
from eigengrid.engine.network.load_flow import SetPointError


def two_buses(branch=(), far=(), generators=(), **tables):
    return Case.from_tables(
        {
            "buses": [{"bus": "A", "type": "slack", "v_set_pu": 1}, {"bus": "B", "type": "pq", **dict(far)}],
            "branches": [{"branch": "AB", "from_bus": "A", "to_bus": "B", "x_pu": 0.2, **dict(branch)}],
            "generators": [{"generator": "GA", "bus": "A"}, *generators],
            **tables,
        }
    )


def far_bus(case):
    return solve(case).buses.iloc[1]


@pytest.mark.parametrize(("tap", "shift"), [(1, 0), (1.07, 0), (0.92, 30), (1, -150)])
def test_a_load_behind_a_transformer(tap, shift):
    p, q, x, e = 0.8, 0.3, 0.2, 1 / tap
    v = np.sqrt(e**2 / 2 - q * x + np.sqrt(e**4 / 4 - q * x * e**2 - (p * x) ** 2))
    bus = far_bus(two_buses({"tap": tap, "shift_deg": shift}, {"load_mw": 80, "load_mvar": 30}))
    assert bus.vm_pu == pytest.approx(v, abs=1e-9)
    assert bus.va_deg == pytest.approx(-shift - np.degrees(np.arcsin(p * x / (e * v))), abs=1e-7)


@pytest.mark.parametrize(
    "case",
    [
        two_buses(far={"shunt_mvar": 50}),
        two_buses({"b_pu": 1.0}),
        two_buses({"b_to_pu": 0.5}),
        two_buses(banks=[{"bank": "C", "bus": "B", "step_mvar": 25, "steps": 3, "steps_on": 2}]),
    ],
)
def test_a_shunt_is_a_voltage_divider(case):
    assert far_bus(case).vm_pu == pytest.approx(1 / (1 - 0.2 * 0.5))


def test_a_constant_current_load():
    assert far_bus(two_buses(far={"load_current_mvar": 50})).vm_pu == pytest.approx(1 - 0.2 * 0.5)


def test_reactive_limits_are_optional_and_shared_within_each_units_range():
    units = [
        {"generator": "B1", "bus": "B", "q_max_mvar": 5},
        {"generator": "B2", "bus": "B", "q_max_mvar": 25},
    ]
    case = two_buses(far={"type": "pv", "v_set_pu": 1.1}, generators=units)
    assert solve(case).generators.q_mvar[1:].tolist() == pytest.approx([27.5, 27.5])
    limited = solve(case.with_values({"settings.q_limits": True}))
    assert limited.generators.q_mvar[1:].tolist() == pytest.approx([5, 25])
    assert limited.generators.at_limit.tolist() == [False, True, True]
    assert limited.buses.vm_pu[1] == pytest.approx(0.5 + np.sqrt(0.25 + 0.3 * 0.2))
    roomy = solve(case.with_values({"settings.q_limits": True, "B2.q_max_mvar": 100}))
    assert roomy.generators.q_mvar[1:].tolist() == pytest.approx([5, 50])


def test_two_plants_hold_a_remote_bus_in_their_shares():
    changes = {"1.regulates": "6", "2.regulates": "6", "1.v_set_pu": 1, "2.v_set_pu": 1, "2.q_share": 3}
    point = solve(load_case("two-area").with_values(changes))
    assert point.buses.set_index("bus").vm_pu["6"] == pytest.approx(1)
    assert point.generators.q_mvar[1] == pytest.approx(3 * point.generators.q_mvar[0])


def test_each_slack_bus_keeps_its_angle():
    case = two_buses(far={"type": "slack", "v_set_pu": 1, "va_deg": -30}, generators=[{"generator": "GB", "bus": "B"}])
    assert solve(case).generators.p_mw.tolist() == pytest.approx([250, -250])


@pytest.mark.parametrize("name", ["two-area", "new-england", "south-brazil"])
def test_generation_covers_load_and_losses(name):
    point = solve(load_case(name))
    assert point.buses.gen_mw.sum() - point.buses.load_mw.sum() == pytest.approx(point.losses_mw, abs=1e-6)


@pytest.mark.parametrize(
    "changes",
    [
        {"25-26.in_service": False},
        {"31-32.in_service": False},
        *({f"{bus}.load_mw": 0.8 * mw} for bus, mw in {20: 628, 25: 224, 29: 284, 32: 322}.items()),
    ],
)
def test_the_ramp_solves_what_plain_newton_does_not(changes):
    converters = solve(load_case("new-england").with_values(changes)).ipfcs
    assert converters.flow_mw.tolist() == pytest.approx([-410.51, -316.71])
    assert converters.flow_mvar[0] == pytest.approx(-55.81)


def test_a_small_rise_in_load_defeats_the_ipfc_and_idle_is_offered():
    case = load_case("two-area").with_values({"7.load_mw": 1159 * 1.05})
    with pytest.raises(SetPointError, match="IPFC1 cannot hold") as error:
        solve(case)
    assert solve(case.with_values(error.value.remedy)).ipfcs["mode"].tolist() == ["idle", "idle"]


def test_only_the_ipfc_to_blame_is_named():
    case = load_case("new-england")
    second = case.tables["ipfcs"][0].cells() | {"ipfc": "IPFC2", "bus": "26", "branch_j": "26-28", "branch_k": "26-27"}
    second |= {"p_ref_j_mw": -150, "q_ref_j_mvar": -10, "p_ref_k_mw": 230}
    case = case.with_tables(ipfcs=[*case.tables["ipfcs"], second])
    assert solve(case).ipfcs.flow_mw.tolist() == pytest.approx([-410.51, -316.71, -150, 230])
    with pytest.raises(SetPointError) as error:
        solve(case.with_values({"IPFC2.p_ref_j_mw": -9000}))
    assert error.value.remedy == {"IPFC2.mode": "idle"}


@pytest.mark.parametrize(("share", "solves"), [(0.999, True), (1.001, False)])
def test_the_nose_of_the_curve(share, solves):
    case = two_buses(far={"load_mw": 250 * share})
    if solves:
        assert far_bus(case).vm_pu > np.sqrt(0.5)
    else:
        with pytest.raises(SolveError, match=r"does not converge.*bus B"):
            solve(case)
