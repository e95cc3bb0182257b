"""Charts, texels, filters and probes, with no Cycles."""

import math

import numpy as np
import pytest
from gothrough.gothrough_addon.core.geometry import maps
from gothrough.gothrough_addon.core.geometry.meshes import LazyMesh, Mesh, MeshInstance
from gothrough.gothrough_addon.core.lightmaps import charts, clearance, filters, probes, texels
from gothrough.gothrough_addon.core.lightmaps.obstacles import Obstacles
from gothrough.gothrough_addon.core.lightmaps.surfaces import Surfaces, unit_rows
from hypothesis import given, settings
from hypothesis import strategies as st

pytestmark = pytest.mark.once


def surfaces_of(*meshes, matrix=maps.IDENTITY):
    """Each mesh is a list of quads."""
    instances = []
    for quads in (np.array(each, np.float32) for each in meshes):
        normals = unit_rows(np.cross(quads[:, 2] - quads[:, 0], quads[:, 3] - quads[:, 1]))
        triangles = (4 * np.arange(len(quads))[:, None] + (0, 1, 2, 0, 2, 3)).reshape(-1, 3)
        points = quads.reshape(-1, 3)
        arrays = normals.repeat(4, axis=0), points[:, :2], triangles, 0 * triangles[:, 0]
        mesh = Mesh(points, *arrays)
        shape = LazyMesh(points.min(axis=0), points.max(axis=0), len(quads), lambda m=mesh: m)
        instances.append(MeshInstance(shape, matrix, (True,)))
    return Surfaces.of(instances, [0] * len(instances))


def grid(place, columns, rows):
    steps = ((0, 0), (1, 0), (1, 1), (0, 1))
    cells = ((u, v) for u in range(columns) for v in range(rows))
    return [[place((u + a) / columns, (v + b) / rows) for a, b in steps] for u, v in cells]


def ground(side=4.0):
    return grid(lambda u, v: (side * (u - 0.5), side * (v - 0.5), 0), 1, 1)


def wall(turn):
    """It has no thickness, and stands on the origin."""
    x, y = 9 * math.cos(turn), 9 * math.sin(turn)
    return [[(-x, -y, -1), (x, y, -1), (x, y, 9), (-x, -y, 9)]]


@settings(max_examples=12)
@given(st.floats(0, 1.5), st.floats(0.07, 2.0), st.floats(0, 6.3))
def test_all_that_filtering_reads_is_measured_near_that_point(bumps, texel, turn):
    hills = grid(lambda u, v: (5 * u, 3 * v + u * u, bumps * math.sin(7 * u + 4 * v)), 9, 5)
    own = surfaces_of(hills, matrix=maps.rotation(maps.unit(maps.array((1, 2, 3))), turn))
    found = charts.Unwrapper(own).charts(texel, 4000)
    measured = texels.find(own, found)
    corners, size = charts.pack(found.sizes)
    cells = corners[measured.charts] + measured.cells
    assert len(np.unique(cells, axis=0)) == len(cells)
    assert (cells < size).all()

    layout = filters.Layout(size, cells, measured.charts, None, None)
    weights = np.random.default_rng(1).dirichlet((0.3,) * 3, len(own.triangles))[:, :, None]
    points = (own.positions[own.triangles] * weights).sum(axis=1)
    places = (found.places[own.triangles] * weights).sum(axis=1) + corners[found.of_triangle]
    for way_x in (np.floor, np.ceil):
        for way_y in (np.floor, np.ceil):
            read = np.column_stack((way_x(places[:, 0]), way_y(places[:, 1]))).astype(int)
            rows, is_there = layout.find(read, found.of_triangle)
            assert is_there.all()
            assert np.linalg.norm(measured.points[rows] - points, axis=1).max() < 5 * texel


def test_a_turned_rectangle_wastes_no_texels_however_it_is_divided():
    tiles = grid(lambda u, v: (6 * u, 2 * v, 0), 30, 7)
    own = surfaces_of(tiles, matrix=maps.rotation(maps.array((0, 0, 1)), 0.5))
    assert sorted(*charts.Unwrapper(own).charts(0.1, 4000).sizes.tolist()) == [21, 61]


def test_a_spiral_ramp_is_cut_until_no_part_lies_over_another():
    def ramp(u, v):
        return (1 + u) * math.cos(19 * v), (1 + u) * math.sin(19 * v), 6 * v

    own = surfaces_of(grid(ramp, 2, 90))
    unwrapper, rounds = charts.Unwrapper(own), 0
    while (overlaps := texels.find(own, found := unwrapper.charts(0.15, 4000)).overlaps).any():
        unwrapper.split(found, overlaps, by_height=True)
        rounds += 1
        assert rounds < 4
    assert rounds > 0


@pytest.mark.parametrize("turn", [0.0, 0.3, math.pi / 4, math.pi / 2])
def test_no_light_is_filtered_through_a_wall(turn):
    own = surfaces_of(ground(3.9), wall(turn))
    found = charts.Unwrapper(own).charts(0.3, 4000)
    measured, across = texels.find(own, found), (-math.sin(turn), math.cos(turn), 0)
    floor = measured.charts == 0
    points, cells = measured.points[floor] + (0, 0, 1e-3), measured.cells[floor]
    values = measured.normals[floor], found.steps[measured.charts[floor]], measured.offsets[floor]
    clear = clearance.measure([Obstacles(own, 0, [])], np.zeros(len(points)), points, *values)
    layout = filters.Layout((14, 14), cells, measured.charts[floor], clear, values[2])
    assert len(set(layout.regions)) == 2

    # Along the wall, a tenth of a texel to its dark side.
    along = np.linspace(-1.5, 1.5, 40)[:, None] * (math.cos(turn), math.sin(turn), 0)
    offsets = along - 0.03 * maps.array(across) - points[0]
    places = offsets @ np.linalg.pinv(found.steps[0]) + cells[0] + measured.offsets[0]
    is_lit = points @ across > 0
    for place in places:
        shares = np.maximum(1 - np.abs(place - cells), 0).prod(axis=1)
        shares *= ~clearance.is_hidden(clear, place - cells)
        assert shares[is_lit].sum() == 0 < shares.sum()


@pytest.mark.parametrize(("other", "always", "meets"), [(1.2, 0, 1), (9, 0, 0), (9, 1, 1)])
def test_a_seam_is_closed_unless_the_difference_is_real(other, always, meets):
    cells = np.array(list(np.ndindex(40, 10)))
    own = (cells[:, 0] >= 20).astype(int)
    layout = filters.Layout((40, 10), cells, own, np.full((400, 4), clearance.CLEAR), 0 * cells)
    light = np.where(own, other, 1.0)[:, None] * np.ones(3)
    places = np.array([[(18.98, y), (20.02, y)] for y in np.arange(0.25, 9, 0.5)])
    filters.stitch(layout, light, places, np.tile((0, 1), (len(places), 1)), bool(always))
    image = layout.image(light)
    assert np.allclose(image[:, 19], image[:, 20], rtol=0.03) == bool(meets)
    assert np.allclose(image[:, :12], 1.0)


def test_a_probe_gives_back_even_light_and_light_from_one_side():
    even = probes.fitted(np.full((1, 12, 3), 0.7))[0]
    assert np.allclose(probes.shade(even, probes.DIRECTIONS), 0.7, atol=1e-4)
    source = maps.unit(maps.array((1, 2, 2)))
    beam = probes.fitted(np.maximum(probes.DIRECTIONS @ source, 0)[None, :, None] * np.ones(3))[0]
    assert np.allclose(probes.shade(beam, np.array((source, -source)))[:, 0], (1, 0), atol=0.06)


@pytest.mark.parametrize("turn", [0.0, 0.6])
def test_probes_change_smoothly_and_do_not_shine_through_a_wall(turn):
    own, across = surfaces_of(ground(12), wall(turn)), (-math.sin(turn), math.cos(turn), 0)
    points = texels.find(own, charts.Unwrapper(own).charts(0.3, 4000)).points
    keys, places = probes.round_points(points, np.zeros(len(points)), 1.25)
    light = np.zeros((len(keys) + 1, 4, 3), np.float32)
    light[:-1, 3, 0], light[:-1, 3, 1], light[-1, 3, 2] = places @ across > 0, places[:, 2], 1
    field = probes.Probes(1.25, keys, light, Obstacles(own, 0, []).walls_round(places))

    along = np.linspace(-3, 3, 50)[:, None] * (math.cos(turn), math.sin(turn), 0) + (0, 0, 0.5)
    assert field.at(along - 0.2 * maps.array(across))[:, 3, 0].max() < 0.01
    assert field.at(along + 0.2 * maps.array(across))[:, 3, 0].min() > 0.99
    rising = np.linspace((0.5, -4.5, 0.4), (0.5, -4.5, 60), 6000)
    found = field.at(rising)[:, 3]
    assert np.abs(np.diff(found, axis=0)).max() < 0.1
    assert found[0, 2] < 1e-3 < 0.999 < found[-1, 2]
