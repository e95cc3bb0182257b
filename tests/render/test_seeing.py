"""What shows through a portal, and what must not."""

import bpy
import numpy as np
import pytest
import scenes
from gothrough import api
from pictures import differing, display, middle, share, shot, where
from scenes import BLUE, CYAN, GREEN, RED, WHITE, YELLOW, at, box

pytestmark = pytest.mark.usefixtures("plain_colours")
engines = pytest.mark.parametrize("engine", ["fast", "solid"])


@pytest.fixture
def plain_colours(empty_file):
    scenes.flat_lighting()
    bpy.context.scene.view_settings.view_transform = "Standard"


def window_to(colour, entry, there, **size):
    """A one-way portal that looks at a wall of one colour."""
    box((-60, 3, -60), (60, 3.1, 60), colour, there)
    portal = api.add_portal(entry, **size)
    api.link(portal, api.add_portal(there @ at(turn=180), **size), both_ways=False)
    return portal


def corridor():
    far, near = api.add_portal(at(0, 4)), api.add_portal(at(turn=180))
    api.link(far, near)
    scenes.camera(at(0, 1, 1))
    return far


@engines
def test_what_is_behind_the_destination_is_clipped(engine):
    there = at(200, 0, 0, turn=40)
    window_to(BLUE, at(), there, width=2)
    box((-0.9, -0.6, 0.6), (-0.3, -0.01, 1.4), RED, there)
    halves = [(-0.5, 0, YELLOW), (0, 0.5, GREEN)]
    stick = scenes.mesh(
        "Stick",
        [(0.8, y, z) for y0, y1, _ in halves for y, z in ((y0, 0), (y1, 0), (y1, 2), (y0, 2))],
        [(0, 1, 2, 3), (4, 5, 6, 7)],
        YELLOW,
        there,
    )
    stick.data.materials.append(scenes.material(GREEN))
    stick.data.polygons[1].material_index = 1
    scenes.camera(at(-1.5, -2.5, 1, turn=-30))
    picture = shot(engine)
    assert share(picture, RED) == share(picture, YELLOW) == 0
    assert share(picture, GREEN) > 0.01
    assert share(picture, BLUE) > 0.05


@engines
@pytest.mark.parametrize("distance", [1, 50])
@pytest.mark.parametrize("turn", [0, 37])
def test_a_portal_on_a_wall_with_no_hole(engine, distance, turn):
    here, there = at(13, -7, 0, turn=turn), at(300, 40, 0, turn=71)
    box((-80, 0, -80), (80, 0.2, 80), RED, here)
    box((-9, -0.2, -9), (9, 0, 9), YELLOW, there)
    window_to(BLUE, here, there)
    for angle in np.linspace(-60, 60, 7):
        eye = here @ at(0, 0, 1, turn=angle) @ at(0, -distance)
        scenes.camera(eye, lens=150 * distance).data.clip_start = 0.05
        assert share(shot(engine), BLUE) == 1


@engines
def test_a_pair_seen_through_another(engine):
    second = at(100, 0, 0, turn=90)
    window_to(RED, at(), second, width=2)
    window_to(GREEN, second @ at(0, 2), at(-200, 0, 0))
    scenes.camera(at(0, -2, 1))
    assert share(shot(engine, depth=0), RED) == 0
    one, two, five = (shot(engine, depth=depth) for depth in (1, 2, 5))
    assert share(one, RED) > 0.1
    assert share(one, GREEN) == 0
    assert share(two, GREEN) > 0.05
    assert (two == five).all()


@engines
def test_back_to_back_portals_each_show_their_own(engine):
    window_to(RED, at(), at(200, 0, 0))
    window_to(GREEN, at(turn=180), at(-200, 0, 0))
    for distance in (2, 0.001):
        for turn, colour in ((0, RED), (180, GREEN)):
            scenes.camera(at(0, 0, 1, turn=turn) @ at(0, -distance))
            assert np.abs(middle(shot(engine)) - display(colour)).max() <= 1


@engines
def test_from_behind_and_unlinked_a_portal_is_absent(engine):
    portal = window_to(RED, at(), at(200, 0, 0))
    scenes.camera(at(0, 2, 1, turn=180))
    assert share(shot(engine), RED) == 0
    scenes.camera(at(0, -2, 1))
    assert share(shot(engine), RED) > 0.1
    api.unlink(portal)
    assert len(np.unique(shot(engine).reshape(-1, 3), axis=0)) == 1


@pytest.mark.parametrize(
    "engine", ["fast", "solid", pytest.param("eevee", marks=[pytest.mark.once, pytest.mark.slow])]
)
@pytest.mark.parametrize(("transform", "exposure"), [("AgX", 0), ("Filmic", 0), ("Standard", 1)])
def test_a_wall_has_one_colour_through_three_portals(engine, transform, exposure):
    scene = bpy.context.scene
    scene.view_settings.view_transform, scene.view_settings.exposure = transform, exposure
    scene.eevee.taa_samples = 1
    colour = (0.4, 0.2, 0.1)
    box((-60, 3, -60), (60, 3.1, 60), colour)
    for room in range(3):
        entry = api.add_portal(at(200 * room, 0.5 * room))
        target = 200 * (room + 1) if room < 2 else 0
        api.link(entry, api.add_portal(at(target, 0.5 * room + 0.1, turn=180)), both_ways=False)
    scenes.camera(at(0, -2, 1))
    frame = api.render(size=(96, 64), engine=engine)
    assert frame.views == 4
    assert np.abs(middle(frame.pixels) - frame.pixels[32, 4]).max() <= 1
    assert middle(frame.pixels)[0] > middle(frame.pixels)[2] + 30


@engines
@pytest.mark.parametrize("depth", [0, 1, 2, 64])
def test_depth_counts_the_portals_seen_through(engine, depth):
    corridor().gothrough.portal.fill_color = CYAN
    frame = api.render(size=(640, 480), engine=engine, depth=depth)
    assert frame.views == depth + 1
    rows = where(frame.pixels[:, :, :3], CYAN, by=100).any(axis=1).sum()
    assert rows == pytest.approx(2 * (640 * 24 / 36) / (3 + 4 * depth), abs=2)


def test_the_depth_comes_from_the_renderer_or_else_the_scene():
    corridor()
    camera = bpy.context.scene.camera
    bpy.context.scene.gothrough.depth = 2
    assert api.render(size=(320, 240)).views == 3
    api.make_renderer(camera)
    camera.gothrough.renderer.depth = 5
    assert api.render(size=(320, 240)).views == 6


@engines
def test_the_fill_can_be_an_image(engine):
    image = bpy.data.images.new("Fill", 64, 64)
    texels = np.ones((64, 64, 4), np.float32)
    texels[:32, :32, :3], texels[32:, 32:, :3] = (1, 0, 0), (0, 0, 1)
    image.pixels = texels.ravel()
    corridor().gothrough.portal.fill_image = image
    picture = shot(engine, depth=0)
    red, blue = (np.argwhere(where(picture, c)).mean(axis=0) for c in ((1, 0, 0), (0, 0, 1)))
    assert red[0] > 80 > blue[0]
    assert red[1] < 120 < blue[1]


@engines
def test_a_portal_that_leads_to_itself_does_not_swap_left_and_right(engine):
    portal = api.add_portal(at(), 3, 2)
    api.link(portal, portal)
    box((0.5, -3, 0.5), (1.0, -2.5, 1.5), RED)
    scenes.camera(at(0, -2, 1))
    columns = np.argwhere(where(shot(engine), RED))[:, 1]
    assert len(columns) > 100
    assert columns.max() < 120


@engines
def test_any_flat_outline(engine):
    cells = [(0, 0), (1, 0), (0, 1)]
    points = [(x + u - 1, 0, z + v) for x, z in cells for u, v in ((0, 0), (1, 0), (1, 1), (0, 1))]
    shape = scenes.mesh("L", points, [range(i, i + 4) for i in (0, 4, 8)], WHITE)
    scenes.camera(at(0.3, -4, 1, roll=10))
    as_mesh = where(shot(engine), WHITE)
    api.make_portal(shape)
    box((-60, 3, -60), (60, 3.1, 60), WHITE, at(200))
    api.link(shape, api.add_portal(at(200, turn=180), 2, 2))
    assert as_mesh.mean() > 0.1
    assert (where(shot(engine), WHITE) != as_mesh).mean() < 0.002


def test_three_renderers_agree_on_a_flat_scene(tmp_path):
    scenes.hall(door=True)
    scenes.camera(at(0.4, -3, 1.5, turn=10))
    scene = bpy.context.scene
    fast, solid = shot("fast"), shot("solid")

    scene.render.engine, scene.cycles.samples, scene.cycles.use_denoising = "CYCLES", 8, False
    scene.render.resolution_x, scene.render.resolution_y, scene.cycles.filter_width = 240, 160, 0.5
    scene.render.filepath = str(tmp_path / "cycles.png")
    bpy.ops.render.render(write_still=True)
    pixels = np.array(bpy.data.images.load(scene.render.filepath).pixels).reshape(160, 240, 4)
    assert differing(fast, solid) < 0.005
    assert differing(fast, np.round(pixels[::-1, :, :3] * 255), by=64) < 0.02


def test_solid_follows_the_workbench_settings_of_a_workbench_scene():
    scene = bpy.context.scene
    box((-9, 2, -9), (9, 3, 9), RED).color = (*GREEN, 1)
    scenes.camera()
    assert share(shot("solid"), RED) == 1
    scene.render.engine = "BLENDER_WORKBENCH"
    scene.display.shading.light, scene.display.shading.color_type = "FLAT", "OBJECT"
    assert share(shot("solid"), GREEN) == 1


@pytest.mark.parametrize(
    "engine", ["fast", "solid", pytest.param("eevee", marks=[pytest.mark.once, pytest.mark.slow])]
)
def test_an_edit_shows_in_the_next_picture(engine):
    bpy.context.scene.eevee.taa_samples = 1
    there = at(200)
    window_to(BLUE, at(), there, width=4)
    thing = box((-0.5, 1, 0.5), (0.5, 2, 1.5), RED, there)
    scenes.camera(at(0, -1, 1))
    assert share(shot(engine, (96, 64)), RED) > 0.1
    thing.location.z += 50
    assert share(shot(engine, (96, 64)), RED) == 0


@pytest.mark.once
@pytest.mark.slow
def test_eevee_keeps_the_far_end_of_an_endless_corridor_small():
    scenes.sky((0, 0, 0))
    scenes.box((-1.2, 0, 0), (-1, 3, 2), scenes.RED)
    end = api.add_portal(at(0, 3), 2, 2)
    api.link(end, api.add_portal(at(turn=180), 2, 2))
    end.gothrough.portal.fill_color = scenes.WHITE
    scenes.camera(at(0, 0.5, 1), lens=36)
    bpy.context.scene.eevee.taa_samples = 1
    fast, eevee = (
        where(shot(e, (96, 64), depth=16), scenes.WHITE).sum() for e in ("fast", "eevee")
    )
    assert 0 < eevee <= 36 > fast
