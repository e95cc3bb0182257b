"""Properties of the geometry, with no scene."""

import math

import numpy as np
import pytest
from gothrough.gothrough_addon.core.geometry import maps, polygons
from gothrough.gothrough_addon.core.portals import opening, outlines, pieces
from gothrough.gothrough_addon.core.portals.crossing import follow
from gothrough.gothrough_addon.core.portals.passage import Passage, Passages
from gothrough.gothrough_addon.core.visibility.lens import Lens, Rect, depth_row
from hypothesis import given
from hypothesis import strategies as st

X, Y, Z = np.identity(3)


def door(frame, width=1.0, height=2.0):
    corners = np.array([(-1, 0, 0), (1, 0, 0), (1, 0, 1), (-1, 0, 1)]) * (width / 2, 0, height)
    triangles = maps.apply(frame, corners[[(0, 1, 2), (0, 2, 3)],])
    return opening.fit(triangles, opening.facing(triangles), frame[:3, 2])


def pair(a, b, first_key=0):
    there = Passage.between(first_key, first_key + 1, a, b)
    return [there, Passage.between(first_key + 1, first_key, b, a)]


def turned(degrees, *place):
    return maps.translation(place) @ maps.rotation(Z, math.radians(degrees))


def numbers(limit):
    return st.floats(-limit, limit)


vectors = st.tuples(numbers(500), numbers(500), numbers(500)).map(np.array)
frames = st.builds(
    lambda place, a, b, c: (
        maps.translation(place) @ maps.rotation(Z, a) @ maps.rotation(X, b) @ maps.rotation(Y, c)
    ),
    vectors,
    *[numbers(math.pi)] * 3,
)
doors = st.builds(door, frames, st.floats(0.2, 5), st.floats(0.2, 5))


@given(frames, st.tuples(*[st.floats(0.1, 10)] * 3), numbers(2))
def test_small_inverses_agree_with_numpy(frame, scales, shear):
    matrix = frame @ np.diag((*scales, 1.0)) @ (np.identity(4) + shear * np.eye(4, k=1))
    for each in (matrix, matrix.T, matrix[:3, :3]):
        assert np.allclose(maps.inverse(each), np.linalg.inv(each), atol=1e-7)
    many = np.array((matrix[:3, :3], -matrix[:3, :3].T))
    expected = np.linalg.inv(many).transpose(0, 2, 1) * np.linalg.det(many)[:, None, None]
    assert np.allclose(maps.cofactors(many), expected, atol=1e-7)


@given(st.booleans(), numbers(0.4), numbers(0.4), numbers(0.3))
def test_an_oblique_far_plane_touches_the_old_one_at_a_corner(perspective, a, b, shift):
    w = np.array((0, 0, -1, 0) if perspective else (0, 0, 0, 1))
    rows = [(1.2, 0, 0, 0) + shift * w, (0, 2, 0, 0), depth_row(0.1, 50, perspective), w]
    lens, rect = Lens(np.array(rows), 640, 360, 0.1, 50), Rect(100, 40, 300, 200)
    plane = np.array((a, b, -1, -2))
    far_corners = np.array([(x, y, 1, 1) for x in (-1, 1) for y in (-1, 1)]).T
    in_eye = np.linalg.solve(lens.projection(rect, 0.1, 80), far_corners)
    matrix = lens.oblique(rect, plane, 80)
    _, _, depths, ws = matrix @ in_eye
    assert (depths / ws).max() == pytest.approx(1, abs=1e-9)
    assert (matrix[2] + matrix[3]) @ (0, 0, -2, 1) == pytest.approx(0, abs=1e-9)


@given(doors, doors)
def test_there_and_back_is_the_identity(a, b):
    there, back = pair(a, b)
    assert np.allclose(back.entry_to_exit @ there.entry_to_exit, np.identity(4), atol=1e-8)


@given(frames, st.floats(0.2, 5), st.floats(0.2, 5))
def test_an_opening_finds_its_frame(frame, width, height):
    found = door(frame, width, height)
    assert np.allclose(found.frame, frame, atol=1e-8)
    assert (found.width, found.height) == pytest.approx((width, height))


def test_the_map_turns_half_round_and_scales_by_height():
    there = pair(door(turned(0, 0, 0, 0)), door(turned(0, 10, 0, 0), 1, 4))[0]
    assert np.allclose(maps.apply(there.entry_to_exit, np.array((0.25, 1, 1))), (9.5, -2, 2))


@given(st.floats(0.3, 60), st.lists(st.floats(0, 1), max_size=12))
def test_smaller_steps_cross_the_same_portals(length, cuts):
    loop = Passages(pair(door(turned(0, 0, 3, 0)), door(turned(180, 0, 0, 0))))
    start, way = np.array((0.1, 1.37, 1.0)), Y * length
    whole = follow(loop, start, start + way)

    point, crossed = start, []
    for share in np.diff([0, *sorted(cuts), 1]):
        route = follow(loop, point, point + way * share)
        point = maps.apply(route.unfolded_to_world, point + way * share)
        crossed += [hop.passage for hop in route.hops]
    assert crossed == [hop.passage for hop in whole.hops]
    assert len(crossed) == int((1.37 + length + 1e-4) // 3)
    assert np.allclose(point, maps.apply(whole.unfolded_to_world, start + way), atol=2e-3)


@pytest.mark.parametrize(
    ("start", "end", "hops"),
    [
        ((0.49, -1, 1), (0.49, 1, 1), 1),
        ((0, -1, 0), (0, 1, 0), 1),
        ((0.51, -1, 1), (0.51, 1, 1), 0),
        ((0, -1, 2.01), (0, 1, 2.01), 0),
        ((0, 1, 1), (0, -1, 1), 0),
        ((0, -1, 1), (0, -0.001, 1), 0),
    ],
)
def test_only_the_front_of_the_outline_teleports(start, end, hops):
    passages = Passages(pair(door(turned(0, 0, 0, 0)), door(turned(90, 20, 0, 0))))
    assert len(follow(passages, maps.array(start), maps.array(end)).hops) == hops


def test_a_notch_in_the_outline_is_not_part_of_it():
    squares = [(0, 0), (1, 0), (0, 1)]
    halves = ([(0, 0), (1, 0), (1, 1)], [(0, 0), (1, 1), (0, 1)])
    triangles = maps.array([[(x + u, 0, z + v) for u, v in h] for x, z in squares for h in halves])
    shape = opening.fit(triangles, -Y, Z)
    assert shape.covers(maps.array((0.5, 0, 1.5)))
    assert not shape.covers(maps.array((1.2, 0, 1.2)))


points = st.tuples(st.integers(-20, 20), st.integers(-20, 20))
shapes = st.lists(points, min_size=3, max_size=9).map(polygons.hull).filter(lambda p: len(p) > 2)


@given(shapes, shapes)
def test_subtracting_loses_no_area(a, b):
    rest, inside = polygons.subtract(a, polygons.sides(b))
    assert sum(map(polygons.area, [*rest, inside])) == pytest.approx(polygons.area(a))
    assert polygons.area(inside) == pytest.approx(
        polygons.area(polygons.clip(b, polygons.sides(a))), abs=1e-6
    )


def test_a_body_beside_a_portal_is_not_cut():
    passages = Passages(pair(door(turned(0, 0, 0, 0)), door(turned(90, 20, 0, 0))))
    box = maps.box_corners(maps.array((-0.3, -0.4, 0.5)), maps.array((0.3, 0.2, 1)))
    assert len(pieces.cut(passages, box, box.mean(axis=0))) == 2
    assert len(pieces.cut(passages, box + X * 0.7, box.mean(axis=0) + X * 0.7)) == 1


@pytest.mark.parametrize("second", [((0, 1, 2), (0, 2, 3)), ((0, 1, 3), (1, 2, 3))])
def test_faces_that_lie_on_each_other_have_the_outline_of_one(second):
    corners = np.array([(-1, 0, 0), (1, 0, 0), (1, 0, 2), (-1, 0, 2)], float)
    triangles = corners[np.array([(0, 1, 2), (0, 2, 3), *second])]
    door = opening.fit(triangles, opening.facing(triangles), np.array((0.0, 0.0, 1.0)))
    assert np.linalg.norm(np.diff(outlines.edges(door), axis=1), axis=2).ravel().tolist() == [2] * 4
