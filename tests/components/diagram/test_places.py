import math
from itertools import combinations

import numpy as np
import pytest

from eigengrid.components.diagram.arrange import arrange
from eigengrid.components.diagram.geography import Mercator
from eigengrid.components.diagram.places import STEP, places
from eigengrid.components.diagram.untangle import crossing
from eigengrid.engine import load_case


def with_buses(case, change):
    return case.with_tables(buses=[bus.cells() | change(bus) for bus in case.buses])


def crossings(points, links):
    start, end = np.asarray(points)[np.array(links)].T
    return crossing(start[:, None], end[:, None], start, end).sum() / 2


def closest(points):
    return min(abs(a - b) for a, b in combinations(points, 2))


@pytest.mark.parametrize("seed", range(8))
def test_any_graph_gives_each_bus_its_own_cell_and_always_the_same(seed):
    random = np.random.default_rng(seed)
    size = int(random.integers(1, 40))
    links = tuple(sorted({(a, b) for a, b in random.integers(size, size=(size + 3, 2)).tolist() if a < b}))
    cells = arrange(size, links)
    assert len(set(cells)) == size
    assert cells == arrange.__wrapped__(size, links)


def test_a_mesh_is_unfolded():
    links = tuple((i, i + step) for i in range(30) for step in (1, 6) if i + step < 30 and (step == 6 or i % 6 < 5))
    assert crossings(arrange(30, links), links) == 0


def test_a_bus_with_hundreds_of_neighbours_is_laid_out():
    assert len(set(arrange(400, tuple((0, i) for i in range(1, 400))))) == 400


@pytest.mark.parametrize(("name", "most"), [("two-area", 0), ("wscc9", 0), ("new-england", 1)])
def test_the_automatic_layout_has_few_crossings(name, most):
    case = with_buses(load_case(name), lambda bus: {"x": None, "y": None})
    found, number = places(case), case.positions["buses"]
    assert not found.is_stored
    assert (
        crossings(list(found.points.values()), [(number[b.from_bus], number[b.to_bus]) for b in case.branches]) <= most
    )


def test_a_new_bus_goes_beside_its_neighbour_and_moves_no_other():
    case = load_case("new-england")
    grown = case.with_tables(
        buses=[{"bus": "far", "type": "pq"}, {"bus": "near", "type": "pq"}, *case.buses],
        branches=[
            *case.branches,
            {"branch": "a", "from_bus": "28", "to_bus": "near", "x_pu": 0.1},
            {"branch": "b", "from_bus": "far", "to_bus": "near", "x_pu": 0.1},
        ],
    )
    before, after = places(case).points, places(grown).points
    assert before.items() <= after.items()
    assert max(abs(after["near"] - after["28"]), abs(after["far"] - after["near"])) < 2 * STEP
    assert closest(after.values()) >= STEP / 2


@pytest.mark.parametrize("factor", [1e-4, 1e4])
def test_positions_may_be_in_any_unit(factor):
    case = with_buses(load_case("two-area"), lambda bus: {"x": bus.x * factor, "y": bus.y * factor})
    found = places(case)
    assert STEP / 2 < closest(found.points.values()) < 2 * STEP
    assert found.points["7"] / found.scale == complex(case.value("7.x"), case.value("7.y"))


def test_the_buses_of_one_substation_are_drawn_apart():
    case = with_buses(load_case("two-area"), lambda bus: {"latitude": -20 - (bus.x > 300), "longitude": -50})
    found = places(case)
    assert found.projection
    assert closest(found.points.values()) > STEP / 6


def test_the_projection_is_mercators_and_can_be_undone():
    world = Mercator.covering([-50, 10])
    assert world.point(45, 10) == pytest.approx(10 - 1j * math.degrees(math.log(1 + math.sqrt(2))))
    assert world.place(world.point(-23.5, -46.6)) == pytest.approx((-23.5, -46.6))


def test_a_grid_across_the_date_line_stays_in_one_piece():
    fiji = Mercator.covering([179.5, -179.5])
    assert fiji.point(-17, -179.5) - fiji.point(-17, 179.5) == pytest.approx(1)
