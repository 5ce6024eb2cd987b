"""The thesis's load flows and IPFC operating points."""

import pytest
from support import reference

from eigengrid.engine import load_case, solve


@pytest.mark.parametrize(
    ("name", "changes", "pu", "degrees"),
    [
        ("two-area", {"IPFC1.mode": "idle"}, 0.01, 0.01),
        ("new-england", {}, 1e-4, 0.002),
        ("south-brazil", {}, 1e-4, 0.002),
    ],
)
def test_bus_tables(name, changes, pu, degrees):
    published = reference(name, "published_buses").set_index("bus")
    found = solve(load_case(name).with_values(changes)).buses.set_index("bus").loc[published.index]
    for column, tolerance in {"vm_pu": pu, "va_deg": degrees, "gen_mw": 0.02, "gen_mvar": 0.02}.items():
        assert found[column].to_numpy() == pytest.approx(published[column].to_numpy(), abs=tolerance)


@pytest.mark.parametrize(
    ("name", "series"),
    [("two-area", [0.1187, -0.2406, 0.0545, 0.0964]), ("new-england", [-0.2938, -0.0485, -0.3049, 0.0048])],
)
def test_series_voltages(name, series):
    converters = solve(load_case(name)).ipfcs
    assert converters[["vp_pu", "vq_pu"]].to_numpy().ravel() == pytest.approx(series, abs=0.001)
    assert converters.converter_mw.sum() == pytest.approx(0, abs=1e-7)


def test_the_ipfc_lifts_bus_7():
    assert solve(load_case("two-area")).buses.set_index("bus").vm_pu["7"] == pytest.approx(0.9501, abs=0.001)
