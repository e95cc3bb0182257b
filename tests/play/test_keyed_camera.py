"""A camera that is animated into a portal comes out of the exit."""

import bpy
import pytest
import scenes
from edges import wrong_inside
from gothrough import api
from pictures import differing, share, shot
from scenes import AWAY, BLUE, RED, at

SIZE = (96, 64)


def keyed():
    scenes.key(scenes.camera(), "location", f1=(0.3, -2, 1.5), f9=(-0.3, 2.1, 1.4))


def on_a_path():
    curve = bpy.data.curves.new("Path", "CURVE")
    curve.dimensions, curve.use_path = "3D", True
    points = curve.splines.new("POLY").points
    points.add(1)
    points[0].co, points[1].co = (0.3, -2, 1.5, 1), (-0.3, 2.1, 1.4, 1)
    follow = scenes.camera().constraints.new("FOLLOW_PATH")
    follow.target, follow.use_fixed_location = scenes.add("Path", curve), True
    scenes.key(follow, "offset_factor", f1=0.0, f9=1.0)


def on_a_dolly():
    scenes.camera().parent = dolly = scenes.add("Dolly", None)
    scenes.key(dolly, "location", f1=(0.3, -2, 1.5), f9=(-0.3, 2.1, 1.4))


def chasing():
    keyed()
    runner = scenes.crate(kind="ANIMATED")
    scenes.key(runner, "location", f1=(0, -0.7, 1), f9=(0.4, 4, 1))
    bpy.context.scene.camera.constraints.new("TRACK_TO").target = runner


def walk(away, animate, frames, engine="fast"):
    scene = scenes.new_scene()
    scenes.hall(away, door=True)
    animate()
    pictures = []
    for frame in frames:
        scene.frame_set(frame)
        pictures.append(shot(engine, SIZE))
    return pictures


@pytest.mark.parametrize("animate", [keyed, on_a_path, on_a_dolly, chasing])
def test_the_walk_matches_its_twin_in_any_order(animate):
    frames = (9, 3, 4, 5, 6, 1)
    for cut, whole in zip(walk(AWAY, animate, frames), walk(None, animate, frames), strict=True):
        assert wrong_inside(cut, whole) < 0.002


@pytest.mark.parametrize(
    "engine", ["solid", pytest.param("eevee", marks=[pytest.mark.once, pytest.mark.slow])]
)
@pytest.mark.slow
def test_blenders_engines_match_the_twin_in_every_frame(engine):
    scenes.flat_lighting()
    frames = range(1, 10) if engine == "solid" else (4, 5, 6)
    pairs = zip(walk(AWAY, keyed, frames, engine), walk(None, keyed, frames, engine), strict=True)
    for cut, whole in pairs:
        assert wrong_inside(cut, whole) < 0.005


def test_a_camera_can_stay_on_its_keys_and_is_given_back():
    (through,) = walk(AWAY, keyed, [9])
    before, camera = scenes.census(), bpy.context.scene.camera
    shot(size=SIZE)
    assert scenes.census() == before
    assert not camera.constraints
    assert camera.matrix_world.translation.y == pytest.approx(2.1)
    camera.gothrough.renderer.goes_through = False
    assert differing(shot(size=SIZE), through) > 0.5


def test_it_sees_from_the_sector_of_the_exit():
    ends = []
    for colour, turn in ((BLUE, 180), (RED, 0)):
        scenes.sector("Room")
        scenes.box((-5, -5, 0), (5, 5, 3), colour)
        ends.append(api.add_portal(at(turn=turn), 2, 2.5))
    api.link(*ends)
    keyed()
    scene = bpy.context.scene
    scene.frame_set(9)
    assert share(shot(size=SIZE), BLUE) == 1.0
    assert not scene.camera.is_property_set("gothrough", ghost=False)
    scene.frame_set(1)
    assert share(shot(size=SIZE), RED) > 0.2


def test_inside_a_warp_it_sees_the_true_length():
    scenes.tunnel(12)
    scenes.camera(at(0, 6, 1.5))
    twin = shot(size=SIZE)
    scene = scenes.new_scene()
    scenes.tunnel(4, 3)
    scenes.key(scenes.camera(), "location", f1=(0, -2, 1.5), f9=(0, 2, 1.5))
    scene.frame_set(9)
    assert wrong_inside(shot(size=SIZE), twin) < 0.005


def test_a_change_that_has_no_key_yet_outlasts_following_the_path():
    scenes.hall(AWAY)
    keyed()
    scene = bpy.context.scene
    scenes.key(scene.camera.data, "lens", f1=20.0, f9=30.0)
    shot(size=SIZE)
    scene.frame_set(6)
    scene.camera.data.lens = 80.0
    shot(size=SIZE)
    assert scene.camera.data.lens == 80.0


def test_an_animation_follows_the_path_once(tmp_path):
    scenes.hall(AWAY)
    keyed()
    changes, handlers = [], bpy.app.handlers.frame_change_post
    handlers.append(count := lambda *_: changes.append(1))
    bpy.context.scene.cycles.samples, bpy.context.scene.cycles.use_denoising = 1, False
    try:
        for engine in ("fast", "cycles"):
            changes.clear()
            api.render_animation(tmp_path / f"{engine}.png", range(1, 21), None, (8, 8), engine)
            assert len(changes) < 6 * 20
    finally:
        handlers.remove(count)
