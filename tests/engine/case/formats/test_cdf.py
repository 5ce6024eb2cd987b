import pytest
from case_samples import cdf, expected_case, imported, voltages

from eigengrid.engine import InputError


def test_blank_and_touching_fields_are_read_by_their_columns():
    case = imported("a.cdf", cdf()).case
    assert voltages(case) == pytest.approx(voltages(expected_case()), abs=1e-9)
    expected = {"settings.name": "Four buses", "3.name": "Bus 3", "1-3.rating_mva": 120}
    expected |= {"3-4.tap_min": 0.9, "3-4.tap_max": 1.1, "3-4.tap_step": 0.0125}
    assert {name: case.value(name) for name in expected} == expected


def test_a_full_card_may_slip_off_its_columns():
    lines = cdf().split("\n")
    lines[9] = "2 4 1 1 1 0 0.02 0.15" + " 0" * 13
    assert voltages(imported("a.cdf", "\n".join(lines)).case) == pytest.approx(voltages(expected_case()))


def test_a_generator_may_hold_a_remote_bus():
    lines = cdf().split("\n")
    lines[3] += "    4"
    assert abs(voltages(imported("a.cdf", "\n".join(lines)).case)["4"]) == pytest.approx(1.02)


def test_a_file_that_is_cut_short_is_refused():
    with pytest.raises(InputError, match="ends within its branch data"):
        imported("a.cdf", cdf().rpartition("-999")[0])
