"""What a frame costs, in things that can be counted."""

import math

import bpy
import numpy as np
import pytest
import scenes
from gothrough import api
from gothrough.gothrough_addon.bench import frames, motion, ray_portal, suite, worlds
from gothrough.gothrough_addon.core.visibility import narrowing
from gothrough.gothrough_addon.core.visibility.tree import TreeLimits
from gothrough.gothrough_addon.play.snapshots import current_snapshot
from gothrough.gothrough_addon.poses import viewer
from gothrough.gothrough_addon.render import budget, frame, resources
from gothrough.gothrough_addon.sync.cache import current_level
from hypothesis import given, settings
from hypothesis import strategies as st
from pictures import differing, wrong
from scenes import at, box

SIZE = (960, 540)
FULL = SIZE[0] * SIZE[1] * 8


@pytest.mark.parametrize("count", suite.COUNTS)
@pytest.mark.parametrize("experiment", ["depth", "portals"])
def test_the_papers_table_one_in_four_buffers_with_no_steady_allocation(experiment, count):
    worlds.deep_corridor() if experiment == "depth" else worlds.crowded_corridor(count)
    depth = count if experiment == "depth" else 1
    frames.time_frame(SIZE, depth)
    bpy.context.scene.camera.location.z += 0.004
    cost = frames.time_frame(SIZE, depth)
    assert (cost.views, cost.allocations) == (count + 1, 0)
    assert cost.buffer_bytes <= 4 * FULL


def test_a_steady_frame_leaves_the_threads_of_lapack_asleep(monkeypatch):
    worlds.crowded_corridor(16)
    frames.time_frame(SIZE, 1)
    bpy.context.scene.camera.location.z += 0.004
    inverted, invert = [], np.linalg.inv
    monkeypatch.setattr(np.linalg, "inv", lambda matrix: inverted.append(matrix) or invert(matrix))
    assert frames.time_frame(SIZE, 1).views == 17
    assert not inverted


def test_the_papers_way_draws_the_whole_scene_in_each_view():
    worlds.deep_corridor()
    small = 160, 90
    assert frames.time_frame(small, 0, papers_way=True).triangles == 1052 + 2
    assert frames.time_frame(small, 4, papers_way=True).triangles == 5 * (1052 + 2)
    # A large view lays down the depth of what is fixed before it lights it.
    assert frames.time_frame(SIZE, 0, papers_way=True).triangles == 2 * 1052 + 2


@pytest.mark.parametrize("world", ["house-of-mirrors", "three-corner-room", "maze", "floor plan"])
def test_no_cull_changes_a_pixel(world, request):
    if world == "floor plan":
        player = scenes.floor_plan(request.getfixturevalue("floor_plan_path"))
        centre, reach = (6.3, -6.3), 6.0
    elif world == "maze":
        worlds.mazes(2)
        player, centre, reach = bpy.context.scene.camera.parent, (14, 14), 2.9
    else:
        player, centre, reach = api.load_sample(world).camera.parent, (0, 0), 2.0

    @settings(max_examples=12)
    @given(*[st.integers(-997, 997)] * 4)
    def check(x, y, turn, tilt):
        place = centre[0] + reach * (x + 0.3) / 1000, centre[1] + reach * (y + 0.4) / 1000
        player.matrix_world = at(*place, turn=turn * 0.37 + 1, tilt=tilt * 0.03)
        ours, whole = (frames.picture((200, 120), 2, papers_way) for papers_way in (False, True))
        # A cropped projection rounds differently, which can move a lone pixel across an edge.
        assert wrong(ours, whole, by=40).sum() <= 12

    check()


def test_no_cull_changes_a_pixel_in_the_same_projection():
    worlds.mazes(2)
    player = bpy.context.scene.camera.parent
    for step in range(12):
        player.matrix_world = at(14 + 2 * math.cos(step), 14 + 2 * math.sin(step), turn=step * 47)
        culled, whole = (frames.prepare((200, 120), 3) for _ in range(2))
        whole.culls = False
        a, b = (frame.draw(inputs, None, resources.pool).read() for inputs in (culled, whole))
        assert culled.triangles < whole.triangles / 2
        # Lamps are summed in another order, which can change the last bit.
        assert not wrong(a, b, by=1).any()


def test_portals_in_rooms_behind_the_walls_are_dropped_together(monkeypatch):
    scene, _ = motion.level(60, 0)
    narrowed, windows = [], narrowing.windows
    monkeypatch.setattr(narrowing, "windows", lambda *a: narrowed.extend(a[2]) or windows(*a))
    for turn in (0, -20, -50, 170):
        scene.camera.parent.matrix_world = at(0.3, -1, turn=turn)
        culled, whole = (frames.prepare((200, 120), 4) for _ in range(2))
        whole.culls = False
        a, b = (frame.draw(inputs, None, resources.pool).read() for inputs in (culled, whole))
        assert not wrong(a, b, by=1).any()
        assert culled.tree.views <= 5
        assert wrong(*(frames.picture((200, 120), 1, way) for way in (0, 1)), by=40).sum() <= 12
    assert len(narrowed) < 60


def test_the_cycles_baseline_sees_through_its_portal(tmp_path):
    portal = worlds.deep_corridor()
    scenes.sky((0, 0, 0))
    ray_portal.set_up(portal, (160, 90), 64)
    bpy.context.scene.render.filepath = str(tmp_path / "cycles.png")
    bpy.ops.render.render(write_still=True)
    pixels = np.array(bpy.data.images.load(str(tmp_path / "cycles.png")).pixels).reshape(90, 160, 4)
    cycles, ours = np.round(pixels[::-1, :, :3] * 255), frames.picture((160, 90), 64)[:, :, :3]
    assert differing(cycles, ours, by=40) < 0.06
    assert differing(cycles, frames.picture((160, 90), 0)[:, :, :3], by=40) > 0.15


def test_the_benchmarks_cut_hall_is_lit_through_its_portal():
    worlds.cut_hall()
    through = frames.picture((160, 90), 4)
    assert [len(light.beam.path) for light in resources.forward.lighting.chosen] == [1]
    bpy.context.scene.gothrough.light.depth = 0
    assert differing(through, frames.picture((160, 90), 4)) > 0.5


def test_portals_that_tile_a_wall_and_lead_to_one_place_share_a_beam():
    pictures = []
    for count in (1, 16):
        worlds.crowded_corridor(count)
        pictures.append(frames.picture((160, 90), 1))
        assert len(resources.forward.lighting.chosen) == 3
    assert differing(*pictures) < 0.01


def test_few_views_are_drawn_in_vain_in_the_house_of_mirrors():
    api.load_sample("house-of-mirrors")
    drawn, seen = frames.count_views(SIZE, 8)
    assert 20 < seen <= drawn <= 2 * seen + 2


@pytest.mark.parametrize("place", suite.FLOOR_PLAN_VIEWS, ids=str)
def test_few_views_are_drawn_in_vain_in_the_real_floor_plan(floor_plan_path, place):
    scenes.floor_plan(floor_plan_path).matrix_world = at(*place[:2], turn=place[2])
    drawn, seen = frames.count_views(SIZE, 8)
    assert seen <= drawn <= 2 * seen + 2


@pytest.mark.parametrize("hider", ["wall", "portal", "two walls"])
def test_a_hidden_portal_is_culled_in_the_same_frame(hider):
    api.link(api.add_portal(at(0, 5)), api.add_portal(at(50)), both_ways=False)
    scenes.camera(at(0, 0, 1))
    assert api.render(size=SIZE).views == 2
    if hider == "portal":
        cover = api.add_portal(at(0, 2, -1), 4, 4)
        api.link(cover, api.add_portal(at(90)), both_ways=False)
    else:
        cover = box((-3, 2, -1), (3 if hider == "wall" else 0.1, 2.1, 4))
        if hider == "two walls":
            box((0, 3, -1), (3, 3.1, 4))
    own = hider == "portal"
    assert api.render(size=SIZE).views == 1 + own
    cover.location.x -= 2.9 if hider == "wall" else 1.9
    assert api.render(size=SIZE).views == 2 + own


def test_rooms_out_of_sight_are_neither_drawn_nor_uploaded():
    found = []
    for count in (1, 10):
        worlds.mazes(count)
        resources.forward.clear()
        before = resources.forward.batches.uploaded
        cost = frames.time_frame(SIZE, 4)
        found.append((cost.views, cost.triangles, resources.forward.batches.uploaded - before))
    assert found[1][0] == found[0][0]
    assert found[1][1] <= found[0][1]
    assert found[1][2] <= found[0][2]


def test_only_a_mesh_that_changed_is_uploaded_again():
    moved = worlds.heavy_corridor(20_000)

    def uploads():
        before = resources.forward.batches.uploaded
        frames.time_frame((160, 90), 1)
        return resources.forward.batches.uploaded - before

    assert uploads() > 20_000
    for harmless in (
        lambda: setattr(moved.location, "z", 0.3),
        lambda: moved.select_set(False),
        lambda: moved.data.materials.append(scenes.material(scenes.RED)),
        lambda: api.add_portal(at(99)),
    ):
        harmless()
        assert uploads() == 0
    moved.data.vertices[0].co.z = 0.1
    assert uploads() == 2 * len(moved.data.polygons)


def test_many_instances_share_draw_calls():
    scenes.camera(at(0, -3))
    one = box((-2, 0, -0.5), (-1.996, 0.01, 0.5), scenes.RED)
    scenes.scatter(one, count=1000, step=(0.004, 0, 0))
    inputs = frames.prepare((240, 160), 0)
    merged = frame.draw(inputs, None, resources.pool).read()
    assert inputs.triangles == 12_000
    assert len(inputs.geometry.static.items) < 20
    bpy.data.objects.remove(one)
    box((-2, 0, -0.5), (2, 0.01, 0.5), scenes.RED)
    assert differing(merged, frames.picture((240, 160), 0)) < 0.005


def test_a_tree_past_the_limit_is_refused_before_anything_is_drawn():
    for turn in (0, 90, 180, 270):
        for x in (-1.5, -0.5, 0.5, 1.5):
            portal = api.add_portal(at(turn=turn) @ at(x, 2), 1, 8)
            api.link(portal, portal)
    scenes.camera(at(0.1, -1, 4, turn=7), lens=12)
    before = resources.pool.allocations
    with pytest.raises(ValueError, match="limit of 4096 views"):
        api.render(size=(4000, 2000), depth=128)
    assert resources.pool.allocations == before


def tree(limits):
    snapshot, camera = current_snapshot(), bpy.context.scene.camera
    eye, lens = viewer.through_camera(snapshot, camera), viewer.lens_of(camera, *SIZE)
    return frame.prepare(snapshot, eye, lens, limits, None).tree


def two_doors():
    for x, width in ((-1.5, 1.0), (1.5, 1.02)):
        api.link(api.add_portal(at(x, 5), width, name=f"{width}"), api.add_portal(at(50 * x)))
    scenes.camera(at(0, 0, 1))
    return [bpy.data.objects[name] for name in ("1.0", "1.02")]


def test_a_budget_goes_to_the_largest_portal_and_stays_there():
    left, right = two_doors()

    def opened(found):
        return [view.doorway.passage.entry_key for view in found.root.children if view.open]

    first = tree(TreeLimits(4, views=2))
    assert (opened(first), first.cut) == ([right.session_uid], 1)
    left.scale.x = 1.1
    assert opened(tree(TreeLimits(4, views=2))) == [left.session_uid]
    kept = frozenset(view.path for view in first if view.open)
    assert opened(tree(TreeLimits(4, 2, kept))) == [right.session_uid]


@pytest.mark.parametrize(("per_view", "per_megapixel"), [(4e-3, 1e-3), (2e-4, 0.1), (2e-3, 0.05)])
def test_the_budget_settles_on_a_machine_with_noisy_timings(per_view, per_megapixel):
    api.load_sample("house-of-mirrors")
    spending, noise, history = budget.Budget("FAST", 2), np.random.default_rng(1), []
    for _ in range(60):
        found = tree(spending.limits(8, 0.033))
        demand = budget.Demand.of(found, with_root=True)
        step = spending.step(demand, 0.033)
        seconds = demand.views * per_view + demand.pixels(step) * per_megapixel
        spending.record(found, demand, step, seconds * noise.uniform(0.9, 1.1))
        history.append((found.views, step, seconds))
    assert len(set(history[30:])) == 1
    assert 0.008 < history[-1][2] < 0.033 * 1.7
    assert spending.limits(8, 0.033, patience=45).views > found.views
    assert spending.step(demand, 0.033, patience=45) == 0


def test_coarse_views_look_like_fine_ones():
    api.load_sample("house-of-mirrors")
    fine = frames.picture(SIZE, 4)
    inputs = frames.prepare(SIZE, 4)
    budget.coarsen(inputs.tree, 1)
    assert {view.coarseness for view in inputs.tree} == {1, 2}
    assert 0 < differing(frame.draw(inputs, None, resources.pool).read(), fine, by=64) < 0.02


@pytest.mark.parametrize("how", ["viewed from", "instanced"])
def test_a_move_inside_a_collection_that_is_in_use_reads_nothing_again(how):
    scenes.sector("Room")
    scenes.floor()
    player, room = api.add_player(at()), bpy.data.collections["Room"]
    if how == "instanced":
        copy = bpy.data.objects.new("Copy", None)
        copy.instance_type, copy.instance_collection = "COLLECTION", room
        bpy.context.scene.collection.objects.link(copy)
        copy.location.z = 50
    else:
        bpy.context.scene.gothrough.view_sector = room
    with api.simulate() as sim:
        sim.control(forward=1)
        sim.step(0.05)
        level = current_level()
        before = level.roles.version, level.geometry.static, level.portals.passages
        sim.step(0.05)
        assert (level.roles.version, level.geometry.static, level.portals.passages) == before
        assert player.location.y > 0
    room.gothrough.sector = False
    assert not current_level().roles.sector_collections
