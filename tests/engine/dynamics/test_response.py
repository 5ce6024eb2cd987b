import numpy as np
import pytest
from rotors import OMEGA0, rotors
from scipy import signal

from eigengrid.engine import InputError, linearize, load_case, solve, step_response
from eigengrid.engine.dynamics.response import swing_response


def model_of(case):
    return linearize(solve(case))


def test_a_power_step_rings_as_the_swing_equation_says():
    found = step_response(model_of(rotors(4, d_pu=6)), "G1.pm", ["G1.speed", "G1.delta"], size=0.02, seconds=4)
    t, decay = found.index.to_numpy(), 6 / 16
    omega = np.sqrt(OMEGA0 / 4 - decay**2)
    ringing = np.exp(-decay * t) * (np.cos(omega * t) + decay / omega * np.sin(omega * t))
    assert found["G1.speed"].to_numpy() == pytest.approx(0.02 / 8 / omega * np.exp(-decay * t) * np.sin(omega * t))
    assert found["G1.delta"].to_numpy() == pytest.approx(0.02 / 2 * (1 - ringing))


def test_the_field_voltage_first_rises_as_its_lag():
    found = step_response(model_of(load_case("single-machine")), "G1.v_ref", ["G1.efd"], seconds=1e-3, points=5)
    assert found["G1.efd"].to_numpy() == pytest.approx(0.01 * 200 * (1 - np.exp(-found.index / 0.02)), rel=1e-3)


def test_it_agrees_with_scipy_on_a_stiff_grid():
    model = model_of(load_case("two-area"))
    found = step_response(model, "G2.v_ref", ["G3.v"], size=1, seconds=3, points=61)
    _, expected = signal.step(model.state_space(["G2.v_ref"], ["G3.v"]), T=found.index.to_numpy())
    assert found["G3.v"].to_numpy() == pytest.approx(expected, abs=1e-9)


def test_an_overflow_ends_in_nan():
    found = step_response(model_of(rotors(4, d_pu=-900)), "G1.pm")["G1.speed"]
    assert np.isfinite(found.iloc[1])
    assert np.isnan(found.iloc[-1])


def test_swings_have_no_momentum_and_keep_the_differences_of_speed():
    case = load_case("south-brazil")
    model = model_of(case)
    swings, speeds = swing_response(model, "G2.pm"), step_response(model, "G2.pm")
    inertias = np.array([unit.h_s * (unit.base_mva or 100) for unit in case.generators if unit.id in swings])
    assert np.abs(swings @ inertias).max() < 1e-9
    assert (swings["G1"] - swings["G2"]).to_numpy() == pytest.approx(speeds["G1.speed"] - speeds["G2.speed"])


def test_swings_against_an_infinite_bus_are_the_speeds():
    model = model_of(rotors(4, 5))
    assert (swing_response(model, "G1.pm").to_numpy() == step_response(model, "G1.pm").to_numpy()).all()


@pytest.mark.parametrize(("name", "seconds", "words"), [("G7.pm", 1, "no signal"), ("G1.pm", 0, "positive duration")])
def test_bad_requests(name, seconds, words):
    with pytest.raises(InputError, match=words):
        step_response(model_of(rotors(4)), name, seconds=seconds)
