"""J1 to J4 against the thesis's coefficients (eqs. 91, 92 and 108), derived in closed form."""

from types import SimpleNamespace

import numpy as np
import pytest
from numpy import cos, sin

from eigengrid.engine import SolveError, linearize, load_case, modes, solve
from eigengrid.engine.dynamics.equilibrium import check_residuals


def coefficients(machine, voltage, power):
    """With Vd = V·sin(δ − θ), Vq = V·cos(δ − θ), Ir = Id·sin δ + Iq·cos δ and Im = Iq·sin δ − Id·cos δ."""
    xq, xd1 = machine.xq_pu, machine.xd1_pu
    current = np.conj(power / voltage)
    delta, v = np.angle(voltage + 1j * xq * current), abs(voltage)
    gap = delta - np.angle(voltage)
    eq1 = v * cos(gap) + xd1 * (1j * current * np.exp(-1j * delta)).real
    r3 = -cos(gap) * sin(delta) / xd1 + sin(gap) * cos(delta) / xq
    m3 = cos(gap) * cos(delta) / xd1 + sin(gap) * sin(delta) / xq
    r4 = -v * sin(gap) * sin(delta) / xd1 - v * cos(gap) * cos(delta) / xq
    m4 = v * sin(gap) * cos(delta) / xd1 - v * cos(gap) * sin(delta) / xq
    saliency = 1 / xq - 1 / xd1  # Pe = E'q·V·sin(δ − θ)/x'd + saliency·V²·sin 2(δ − θ)/2
    k1 = eq1 * v * cos(gap) / xd1 + saliency * v**2 * cos(2 * gap)
    return SimpleNamespace(
        r=(sin(delta) / xd1, -r4 - current.imag, r3, r4),
        m=(-cos(delta) / xd1, -m4 + current.real, m3, m4),
        k=(k1, v * sin(gap) / xd1, eq1 * sin(gap) / xd1 + saliency * v * sin(2 * gap), -k1),
    )


@pytest.mark.parametrize(("name", "position"), [("two-area", 0), ("two-area", 3), ("south-brazil", 6)])
def test_r_m_and_k_are_entries_of_the_jacobians(name, position):
    point = solve(load_case(name))
    model = linearize(point)
    j1, j2, j3, j4 = (model.matrix(block) for block in ("J1", "J2", "J3", "J4"))
    machine, node = point.grid.generators[position], point.grid.generator_node[position]
    voltage = point.state.voltage[node]
    derived = coefficients(machine, voltage, point.outputs[position])
    eq1, delta, speed = (f"{machine.id}.{state}" for state in ("eq1", "delta", "speed"))
    v, theta = f"V({machine.bus})", f"θ({machine.bus})"

    drawn = point.grid.admittance[node, node] * voltage  # the network's own share of J4
    for row, part, expected in ((f"Ir({machine.bus})", np.real, derived.r), (f"Im({machine.bus})", np.imag, derived.m)):
        found = j3.loc[row, eq1], j3.loc[row, delta]
        found += j4.loc[row, v] + part(drawn / abs(voltage)), j4.loc[row, theta] + part(1j * drawn)
        assert found == pytest.approx(expected, rel=1e-9)
    swing = [j1.loc[speed, delta], j1.loc[speed, eq1], j2.loc[speed, v], j2.loc[speed, theta]]
    assert -2 * machine.h_s * np.array(swing) == pytest.approx(derived.k, rel=1e-9)


@pytest.mark.parametrize("name", ["two-area", "new-england"])
def test_a_and_b_follow_from_the_blocks(name):
    model = linearize(solve(load_case(name)))
    j1, j2, j3, j4, b1, b2, a, b = (
        model.matrix(block).to_numpy() for block in ["J1", "J2", "J3", "J4", "B1", "B2", "A", "B"]
    )
    assert j1 - j2 @ np.linalg.solve(j4, j3) == pytest.approx(a, rel=1e-8, abs=1e-7)
    assert b1 - j2 @ np.linalg.solve(j4, b2) == pytest.approx(b, rel=1e-8, abs=1e-7)


def test_a_classical_machine_swings_as_the_closed_form_says():
    case = load_case("single-machine").with_values({"G1.model": "classical"})
    x_line, x_machine, h, d, p, v = 0.5, 0.3, 3.5, 1.0, 0.9, 1.02
    terminal = v * np.exp(1j * np.arcsin(p * x_line / v))
    behind = terminal + x_machine * (terminal - 1) / x_line
    expected = np.roots([2 * h, d, 120 * np.pi * behind.real / (x_line + x_machine)])
    assert np.sort_complex(modes(case).eigenvalues) == pytest.approx(np.sort_complex(expected), rel=1e-9)


@pytest.mark.parametrize("stages", [1, 2, 3, 4])
def test_a_stabilizer_has_its_transfer_function(stages):
    case = load_case("single-machine").with_values({"PSS1.k": 7, "PSS1.stages": stages})
    a, b, c, d = linearize(solve(case)).state_space(["G1.pm"], ["G1.speed", "G1.v_s"])
    s = 5j
    speed, output = (c @ np.linalg.solve(s * np.eye(len(a)) - a, b) + d).ravel()
    assert output / speed == pytest.approx(7 * 10 * s / (1 + 10 * s) * ((1 + 0.15 * s) / (1 + 0.05 * s)) ** stages)


def test_a_block_without_a_time_constant_has_no_state():
    states = linearize(solve(load_case("single-machine").with_values({"G1.ta_s": 0, "PSS1.tw_s": 0}))).states
    assert sorted(states) == ["G1.delta", "G1.eq1", "G1.speed", "PSS1.lead_lag1"]


def test_a_residual_is_named():
    rest = linearize(solve(load_case("two-area"))).equilibrium
    values = rest.values.copy()
    values[rest.system.signals["G3.pm"]] += 0.1
    with pytest.raises(SolveError, match=r"not an equilibrium: dG3\.speed/dt = 0\.000794$"):
        check_residuals(rest.system, rest.system.evaluate(values)[0])


def test_participation_and_shape_tell_the_two_areas_apart():
    found = modes(load_case("two-area"))
    inter_area, local = found[0], found[1]
    shape = found.shape(inter_area).to_numpy().real
    assert np.sign(shape * shape[0]).tolist() == [1, 1, -1, -1]
    assert set(local.devices) == {"G3", "G4"}
    # The textbook's definition, on the matrix with every angle in it.
    eigenvalues, right = np.linalg.eig(found.model.a)
    index = np.abs(eigenvalues - local.eigenvalue).argmin()
    factors = np.abs(right[:, index] * np.linalg.inv(right)[index])
    assert found.participation(local).to_numpy() == pytest.approx(factors / factors.max(), abs=1e-6)
