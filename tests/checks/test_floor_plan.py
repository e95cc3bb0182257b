"""The level as records seen from above."""

import pytest
import scenes
from gothrough import api
from gothrough.gothrough_addon.checks.map.floor_plan import FloorPlan, PlanLink
from gothrough.gothrough_addon.checks.map.reading import read_plan
from gothrough.gothrough_addon.core.geometry import polygons
from scenes import AWAY, at

pytestmark = pytest.mark.once


def crosses_a_wall(plan, a, b):
    def side(p, q, r):
        return (q[0] - p[0]) * (r[1] - p[1]) - (q[1] - p[1]) * (r[0] - p[0])

    return any(
        side(a, b, w.start) * side(a, b, w.end) < 0
        and side(w.start, w.end, a) * side(w.start, w.end, b) < 0
        for w in plan.walls
    )


@pytest.mark.parametrize("ground", [False, True])
def test_walls_are_cut_above_their_own_floor_so_that_doorways_are_gaps(ground):
    scenes.hall(AWAY, door=True)
    if ground:
        scenes.floor(100, at(z=-2))
    plan = read_plan()
    for half, way in ((at(), -1), (AWAY, 1)):

        def spot(x, y, half=half, way=way):
            return (half @ at(x, y * way)).translation[:2]

        assert not crosses_a_wall(plan, spot(0, 4), spot(0, -1))
        assert crosses_a_wall(plan, spot(0.8, 1), spot(0.8, -1))
        assert crosses_a_wall(plan, spot(0, 4), spot(3, 4))
        assert crosses_a_wall(plan, spot(0, 4), spot(0, 7))
    halls = [f.height for f in plan.floors if polygons.area(f.outline) == pytest.approx(24, 1e-3)]
    assert halls == [0, 3], "both floors, and neither roof"


def test_a_tiled_floor_is_one_outline_with_its_hole():
    points = [(x, y, 0) for x in range(4) for y in range(4)]
    cells = [4 * x + y for x in range(3) for y in range(3) if (x, y) != (1, 1)]
    scenes.mesh("Tiles", points, [(n, n + 1, n + 5, n + 4) for n in cells])
    (floor,) = read_plan().floors
    assert set(floor.outline) == {(0, 0), (3, 0), (3, 3), (0, 3)}
    assert [polygons.area(loop) for loop in (floor.outline, *floor.holes)] == [9, -1]


def test_tiles_of_different_sizes_are_one_floor():
    boxes = (0, 0, 2, 2), (2, 0, 3, 1), (2, 1, 3, 2), (0.5, 2, 1, 3)
    points = [(x, y, 0) for box in boxes for x, y in polygons.rectangle(*box)]
    scenes.mesh("Tiles", points, [range(n, n + 4) for n in (0, 4, 8, 12)])
    (floor,) = read_plan().floors
    assert (len(floor.outline), polygons.area(floor.outline)) == (8, 6.5)


def test_portals_links_warps_and_the_player():
    a, b, c, d, mirror = (api.add_portal(at(3 * n), name=name) for n, name in enumerate("ABCDM"))
    hatch = api.add_portal(at(0, 5, tilt=-90), 2, 4, name="Hatch")
    api.link(a, b)
    api.link(c, hatch, both_ways=False)
    api.link(d, d)
    api.make_mirror(mirror)
    api.add_warp(at(0, -9, 1), (2, 4, 2), (1, 3, 1))
    api.add_player(at(1, -2, turn=90))
    plan = read_plan()
    assert plan.links == (
        PlanLink("A", "B", True, 1, 1),
        PlanLink("C", "Hatch", False, 2, 2),
        PlanLink("D", "D", True, 1, 3),
    )
    found = {portal.name: portal for portal in plan.portals}
    assert (found["B"].outline, found["B"].front) == (((2.5, 0), (3.5, 0)), (0, -1, 0))
    assert (polygons.area(found["Hatch"].outline), found["Hatch"].front) == (8, (0, 0, 1))
    assert [portal.name for portal in plan.portals if portal.is_mirror] == ["M"]
    assert plan.warps[0].stretch == (1, 3, 1)
    assert (plan.starts[0].place, plan.starts[0].facing) == ((1, -2), (-1, 0))


def test_each_sector_has_a_plan_of_its_own():
    api.load_sample("overlapping-sectors")
    plan = read_plan()
    assert plan.sectors == ("Courtyard", "Red Hall", "Green Hall", "Blue Hall")
    red = plan.of("Red Hall")
    assert [portal.name for portal in red.portals] == ["Out of the Red Hall"]
    assert len(red.links) == 1
    assert not red.starts
    assert red.bounds() == (-5.2, -0.2, 5.2, 9.2)


def test_an_empty_scene_has_an_empty_plan():
    assert read_plan() == FloorPlan()
    assert FloorPlan().bounds() is None
