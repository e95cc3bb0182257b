"""Python's calls in a frame, and that batching changes no picture."""

import cProfile
import pstats
import random

import bpy
import pytest
import scenes
from gothrough import api
from gothrough.gothrough_addon.bench import frames, worlds
from gothrough.gothrough_addon.core.visibility.tree import TreeLimits, VisibilityTree
from gothrough.gothrough_addon.render import frame, resources
from gothrough.gothrough_addon.render.fast import static_chunks
from mathutils import Matrix
from pictures import differing, shot, wrong
from scenes import AWAY, at, box

SIZE = (320, 180)
COLOURS = (scenes.RED, scenes.GREEN, scenes.BLUE, scenes.YELLOW)


def calls(depth):
    for _ in range(3):
        bpy.context.scene.camera.location.z += 0.001
        profile = cProfile.Profile()
        views = profile.runcall(api.render, size=SIZE, depth=depth).views
    return pstats.Stats(profile).total_calls, views


def litter(count, source=None):
    """Copies of a few small boxes, or of one object, about the near half of the hall."""
    rng = random.Random(count)
    sources = (
        [source] if source else [box((0, 0, 0), (0.1, 0.1, 0.1), c, lit=True) for c in COLOURS]
    )
    made = []
    for number in range(count):
        place = at(
            rng.uniform(-1.8, 1.8), rng.uniform(-3, -0.3), rng.uniform(0.1, 2.8), number * 40
        )
        flip = Matrix.Diagonal((1, 1.5, -1 if number % 3 else 1, 1))
        made.append(scenes.add("Litter", rng.choice(sources).data, place @ flip))
    return made


def lit_hall():
    scenes.hall(AWAY, lit=True)
    scenes.add("Lamp", bpy.data.lights.new("Lamp", "POINT"), at(0, -4, 2.5)).data.energy = 200
    scenes.camera(at(0, -5.5, 1.5))


def test_calls_hardly_grow_with_objects():
    lit_hall()
    litter(20)
    few, _ = calls(4)
    litter(1000)
    assert calls(4)[0] < 1.4 * few


def test_a_view_beside_others_costs_few_calls():
    worlds.crowded_corridor(4)
    few, _ = calls(1)
    worlds.crowded_corridor(64)
    many, views = calls(1)
    assert (views, many - few < 60 * 25) == (65, True)


def test_a_level_of_the_tree_costs_few_calls():
    worlds.deep_corridor()
    (few, _), (many, views) = calls(4), calls(34)
    assert (views, many - few < 30 * 120) == (35, True)


def unbatched(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(static_chunks, "may_share", lambda _: False)
        resources.forward.clear()
        picture = shot(size=SIZE)
    resources.forward.clear()
    return picture


def kinds():
    inputs = frames.prepare(SIZE, 1)
    chunks = resources.forward.scene.static(inputs.geometry, inputs.tree.space).chunks
    return [type(chunk).__name__ for chunk in chunks]


@pytest.mark.parametrize("one_sided", [False, True])
def test_merged_and_instanced_meshes_look_as_they_do_one_by_one(monkeypatch, one_sided):
    lit_hall()
    litter(60)[0].visible_shadow = False
    bpy.ops.mesh.primitive_uv_sphere_add(segments=16, ring_count=10, radius=0.1)
    ball = bpy.context.object
    ball.data.materials.append(scenes.material(scenes.CYAN, lit=True))
    litter(40, ball)
    for material in bpy.data.materials:
        material.use_backface_culling = one_sided
    batched = shot(size=SIZE)
    assert set(kinds()) == {"MergedChunk", "InstancedChunk"}
    assert wrong(batched, unbatched(monkeypatch), by=40).sum() <= 12


def _move(obj):
    obj.location.x += 0.4


def _recolour(obj):
    obj.data.materials[0].node_tree.nodes["Diffuse BSDF"].inputs[0].default_value = (1, 0, 1, 1)


def _turn_to_glass(obj):
    material = bpy.data.materials.new("Glass")
    scenes.compat.ensure_node_tree(material).nodes["Principled BSDF"].inputs[
        "Alpha"
    ].default_value = 0.4
    obj.data.materials[0] = material


def _delete(obj):
    bpy.data.objects.remove(obj)


def _hide(obj):
    obj.hide_set(True)


def _reshape(obj):
    obj.data.vertices[1].co.z += 2


@pytest.mark.parametrize("edit", [_move, _recolour, _turn_to_glass, _reshape, _delete, _hide])
def test_an_edit_of_a_merged_object_shows(monkeypatch, edit):
    lit_hall()
    litter(30)
    obj = box((-0.3, -0.3, 0), (0.3, 0.3, 0.6), scenes.RED, at(0, -3.5, 0.8), lit=True)
    before = shot(size=SIZE)
    edit(obj)
    after = shot(size=SIZE)
    assert differing(before, after) > 0.003
    assert wrong(after, unbatched(monkeypatch), by=40).sum() <= 12


def test_moving_a_merged_object_sends_only_its_own_triangles_and_only_once():
    lit_hall()
    moved, uploads = litter(300)[7], []
    shot(size=SIZE)
    for _ in range(2):
        before = resources.forward.batches.uploaded
        _move(moved)
        shot(size=SIZE)
        uploads.append(resources.forward.batches.uploaded - before)
    assert uploads == [12, 0]


def test_objects_that_have_come_to_rest_are_merged_again():
    lit_hall()
    made = litter(60)
    shot(size=(32, 32))
    for obj in made:
        obj.location.z += 0.01
    shot(size=(32, 32))
    assert kinds().count("Chunk") == 60
    for _ in range(32):
        shot(size=(32, 32))
    assert "Chunk" not in kinds()


@pytest.mark.parametrize(
    "sample", ["house-of-mirrors", "unsolvable-maze", "mirror-hall", "warp-room"]
)
def test_guessing_where_walls_hide_views_changes_no_picture_and_adds_few(sample):
    player, rng = api.load_sample(sample).camera.parent, random.Random(3)
    start = player.matrix_world.copy()
    for _ in range(5):
        turns = (rng.uniform(-180, 180), rng.uniform(-25, 25), rng.uniform(-45, 45))
        player.matrix_world = start @ at(0, 0, 0.1, *turns)
        guessed, exact = (frames.prepare(SIZE, 12) for _ in range(2))
        tree, level = exact.tree, exact.level
        exact.tree = VisibilityTree(
            level.portals.passages.of(tree.space),
            tree.lens,
            tree.rows["eye_to_world"][0],
            TreeLimits(12),
            lambda level=level: level.geometry.static,
        )
        a, b = (frame.draw(inputs, None, resources.pool).read() for inputs in (guessed, exact))
        assert wrong(a, b, by=40).mean() < 0.001
        assert guessed.tree.views <= 2 * exact.tree.views + 2


def test_adding_an_object_far_away_keeps_the_chunks_and_the_shadow_maps():
    lit_hall()
    litter(50)
    shot(size=SIZE)
    forward = resources.forward
    before = forward.batches.uploaded, forward.lighting.shadows.drawn
    bpy.ops.mesh.primitive_cube_add(location=(900, 900, 0))
    shot(size=SIZE)
    assert (forward.batches.uploaded, forward.lighting.shadows.drawn) == before
