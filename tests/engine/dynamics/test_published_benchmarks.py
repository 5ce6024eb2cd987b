"""The bundled 9-, 39- and 7-bus systems against their publications. Table numbers are those of each source."""

import numpy as np
import pytest

from eigengrid.engine import linearize, load_case, modes, solve, step_response
from eigengrid.engine.devices.stabilizers.standard import Ieeest
from tests.support import complexes, largest_gap, reference

PSS_COLUMNS = ("k", "tw_s", "t1_s", "t2_s")


def each_machine(column, value):
    return {f"PSS{i}.{column}": value for i in (1, 2, 3)}


def tuned(name, algorithm):
    """The case with one published set of stabilizers, and the damping published for it."""
    rows = reference(name, "published_stabilizers").query("algorithm == @algorithm")
    values = {f"{row.stabilizer}.{c}": getattr(row, c) for row in rows.itertuples() for c in PSS_COLUMNS}
    return load_case(name).with_values(values), rows["damping_pct"].iloc[0]


def assert_critical(case, damping_pct, eigenvalue=None):
    mode = modes(case)[0]
    assert 100 * mode.damping_ratio == pytest.approx(damping_pct, abs=0.1)
    if eigenvalue:
        assert (mode.eigenvalue.real, mode.eigenvalue.imag) == pytest.approx(
            (eigenvalue.real, eigenvalue.imag), abs=0.01
        )


def speed_residues(found, mode):
    names = [1, 2, 3]
    _, b, c, _ = found.model.state_space([f"G{i}.v_ref" for i in names], [f"G{i}.speed" for i in names])
    return np.diag(found.residues(mode, b, c))


def polar(*pairs):
    return np.array([size * np.exp(1j * np.radians(degrees)) for size, degrees in pairs])


@pytest.mark.parametrize(
    ("name", "pu", "degrees"),
    [
        ("wscc9", 6e-4, 0.06),
        ("new-england-two-axis", 6e-4, 0.06),
        ("brazil-7", 1e-3, 0.23),
        ("wscc9-subtransient", 1e-3, 0.02),
    ],
)
def test_load_flow(name, pu, degrees):
    found, published = solve(load_case(name)).buses, reference(name, "published_buses")
    assert found["vm_pu"].to_numpy() == pytest.approx(published["vm_pu"].to_numpy(), abs=pu)
    assert found["va_deg"].to_numpy() == pytest.approx(published["va_deg"].to_numpy(), abs=degrees)


@pytest.mark.parametrize("program", ["program", "pacdyn"])
def test_subtransient_eigenvalues_of_table_5_6(program):
    table = reference("wscc9-subtransient", "published_eigenvalues")
    published = table[f"{program}_real"] + 1j * table[f"{program}_imag"]
    found = modes(load_case("wscc9-subtransient"))
    assert (len(published), len(found.eigenvalues)) == (19, 20)
    assert largest_gap(published, found.eigenvalues, relative=True) < 1e-4
    assert found[0].eigenvalue == pytest.approx(0.008108, abs=1e-6)
    assert not found.stable


@pytest.mark.parametrize(
    ("variant", "values"),
    [
        ("base", {}),
        ("pss_off", each_machine("k", 0)),
        ("load_const_current", {"settings.load_model": "current"}),
        ("load_const_impedance", {"settings.load_model": "impedance"}),
        ("xq1_0.0969", {"G1.xq_pu": 0.0969}),
        ("washout_10s", each_machine("tw_s", 10)),
    ],
)
def test_subtransient_variants(variant, values):
    table = reference("wscc9-subtransient", "computed_eigenvalues")
    expected = complexes(table[table["variant"] == variant])
    found = modes(load_case("wscc9-subtransient").with_values(values)).eigenvalues
    assert largest_gap(expected, np.append(found, 0.0)) < 2e-5


def test_subtransient_initial_state_and_step():
    model = linearize(solve(load_case("wscc9-subtransient")))
    value = model.equilibrium.value
    assert [np.degrees(value(f"G{i}.delta")) for i in (1, 2, 3)] == pytest.approx([27.3229, 61.0984, 54.1366], abs=1e-4)
    assert [value(f"G{i}.efd") for i in (1, 2, 3)] == pytest.approx([1.00387, 1.78932, 1.40299], abs=1e-5)
    step = step_response(model, "G1.v_ref", ["G1.pe"], size=1.0, seconds=2.0, points=21)["G1.pe"]
    assert list(step.iloc[[1, 2, 5, 10, 20]]) == pytest.approx([0.95266, 1.46183, -1.07470, 0.30550, 0.02867], abs=1e-5)


@pytest.mark.parametrize(
    ("hz", "participation", "shape", "residues"),
    [
        (
            0.989,
            [0.572, 1, 0.415],
            [(0.365, 179.1), (0.936, -1.2), (1, 0)],
            [(0.0413, 132.2), (0.0823, 150.2), (0.0212, -176.2)],
        ),
        (
            1.751,
            [0.006, 0.416, 1],
            [(0.015, -178.3), (0.418, 179.7), (1, 0)],
            [(0.0016, 169.7), (0.1012, 132.1), (0.1605, 155.4)],
        ),
    ],
)
def test_subtransient_rotor_modes(hz, participation, shape, residues):
    found = modes(load_case("wscc9-subtransient"))
    mode = min(found, key=lambda mode: abs(mode.frequency_hz - hz))
    speeds = found.participation(mode)[[f"G{i}.speed" for i in (1, 2, 3)]]
    assert list(speeds / speeds.max()) == pytest.approx(participation, abs=1e-3)
    assert found.shape(mode).to_numpy() == pytest.approx(polar(*shape), abs=1.5e-3)
    assert speed_residues(found, mode) == pytest.approx(polar(*residues), abs=2e-4)


def test_wscc9_without_a_stabilizer():
    case = load_case("wscc9")
    assert_critical(case, 1.2363, -0.1027 + 8.302j)
    assert_critical(case.with_values({"4-6.in_service": False}), 0.609)
    found = modes(case)
    residues = speed_residues(found, found[0])
    assert np.abs(residues) / np.abs(residues).max() == pytest.approx([0.0609, 1, 0.2284], abs=0.01)
    assert np.angle(residues, deg=True) == pytest.approx([-138.14, 33.614, 43.478], abs=1)


@pytest.mark.parametrize("algorithm", ["GA", "SA", "PSO", "DE"])
@pytest.mark.parametrize("name", ["wscc9", "new-england-two-axis"])
def test_published_stabilizers(name, algorithm):
    assert_critical(*tuned(name, algorithm))


def test_wscc9_with_the_best_stabilizer():
    case, _ = tuned("wscc9", "GA")
    assert_critical(case, 7.5615, -0.7515 + 9.9103j)
    assert_critical(case.with_values({"4-6.in_service": False}), 7.264)
    assert_critical(case.with_values({"PSS2.k": 31.741}), 5.0075)
    assert_critical(case.with_values({"PSS2.k": 31.641}), 5.0114)


def test_new_england_before_and_after_an_outage():
    base, (best, damping) = load_case("new-england-two-axis"), tuned("new-england-two-axis", "PSO")
    assert_critical(base, -5.3154, 0.3389 + 6.3675j)
    assert_critical(best, damping, -0.5945 + 7.1630j)
    assert_critical(base.with_values({"14-15.in_service": False}), -5.720)
    assert_critical(best.with_values({"14-15.in_service": False}), 7.285)


def test_brazil_7_designs_of_table_3_41():
    case = load_case("brazil-7")
    assert sum(mode.damping_ratio < 0 for mode in modes(case)) == 2
    assert_critical(case.with_values({"PSS3.k": 14, "PSS4.k": 14}), 11.256)
    stages = {"t1_s": 0.0646, "t2_s": 0.0051, "t3_s": 0.4167, "t4_s": 0.0042, "t5_s": 3, "t6_s": 3}
    segredo = Ieeest(stabilizer="PSS3", generator="G3", k=15.914, **stages)
    itaipu = {"PSS4.k": 11.417, "PSS4.t1_s": 0.1456, "PSS4.t2_s": 0.0308}
    assert_critical(case.with_rows(segredo).with_values(itaipu), 14.185)
