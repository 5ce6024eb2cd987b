import pytest
from case_samples import DYR, imported, raw, voltages
from support import public

from eigengrid.engine import load_case, modes
from eigengrid.engine.case.typical import lacking_dynamics, with_typical_dynamics


@pytest.mark.parametrize("name", ["case14", "case_ieee30", "case39", "case118"])
def test_typical_data_give_plausible_modes_on_the_same_load_flow(name):
    bare = load_case(public(f"matpower/{name}.m"))
    case = with_typical_dynamics(bare)
    found = modes(case)
    swings = found.table[found.table["label"].isin(["local", "inter-area"])]
    assert voltages(case) == pytest.approx(voltages(bare))
    assert found.stable
    assert len(swings) == len(case.generators) - 1
    assert swings["frequency_hz"].between(0.2, 2.0).all()


def test_only_generators_without_data_get_them_and_are_marked():
    case = imported("a.dyr", DYR.replace("  2 'GENCLS'", "/"), imported("a.raw", raw()).case).case
    assert lacking_dynamics(case) == ["G2"]
    filled = with_typical_dynamics(case)
    assert lacking_dynamics(filled) == []
    assert filled.generators[0] == case.generators[0]
    assert [row.note for row in (*filled.generators, *filled.tables["exciters"])] == ["", "typical data"] * 2
    assert filled.generators[1].base_mva == 200


def test_a_slack_with_no_stored_power_is_rated_for_what_it_must_give():
    case = imported("a.raw", raw()).case.with_values({"G1.base_mva": 1, "G1.p_max_mw": None, "G1.q_max_mvar": None})
    assert with_typical_dynamics(case).generators[0].base_mva > 130 - 60
