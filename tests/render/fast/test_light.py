"""Light and shadow, and their way through portals."""

import math
from dataclasses import replace

import bpy
import numpy as np
import pytest
import scenes
from gothrough import api
from gothrough.gothrough_addon.bench import frames, worlds
from gothrough.gothrough_addon.core.portals.passage import Passages
from gothrough.gothrough_addon.render import resources
from gothrough.gothrough_addon.render.gpu import atlas
from gothrough.gothrough_addon.sync.cache import current_level
from lamps import aimed, cycles, lamp, linear, set_light_depth
from mathutils import Matrix
from pictures import differing, longest_line, middle, shot, wrong
from scenes import AWAY, HOME, WHITE, at, box

SIZE = (150, 100)
DARK = (0.01, 0.01, 0.01)
LAMPS = {
    "POINT": (500, {}),
    "SPOT": (700, {"spot_size": math.radians(70)}),
    "AREA": (150, {"size": 0.6}),
}
#: Towards the far half, back at the lit floor from the threshold, and from beyond it.
EYES = [
    at(0.4, -4.5, 1.7, turn=4, tilt=-14),
    at(-0.2, -0.3, 1.7, turn=176, tilt=-30),
    at(-0.3, 2.2, 1.9, turn=183, tilt=-25),
]
#: Settings that lamps have from Blender 4.5.
PER_AREA = {"normalize": False, "exposure": 1, "use_temperature": True, "temperature": 3500}
lighting = resources.forward.lighting


def both(build, away=AWAY):
    """What `build(far, cut)` gives in a hall that is cut, and in the whole one."""
    found = []
    for far in (away, None):
        scenes.new_scene()
        found.append(build(far or HOME, far))
    return list(zip(*found, strict=True))


def dark_hall(cut, door=False):
    scenes.hall(cut, door=door, lit=True)
    scenes.sky(DARK)


def looks(far, eyes=EYES, size=SIZE):
    pictures = []
    for eye in eyes:
        scenes.camera(far @ eye if eye.translation.y > 0 else eye)
        pictures.append(shot(size=size))
    return pictures


def far_lamp(kind, far):
    energy, settings = LAMPS[kind]
    return lamp(kind, energy, far @ aimed((0.3, 3, 2.1), (0, -1, 0)), **settings)


def post(far):
    return box((-0.15, 0.9, 0), (0.25, 1.1, 1.6), WHITE, far, lit=True)


@pytest.mark.parametrize("door", [False, True], ids=["open", "door"])
@pytest.mark.parametrize("kind", LAMPS)
def test_a_cut_hall_with_its_lamp_in_the_far_half_matches_its_twin(kind, door):
    def build(far, cut):
        dark_hall(cut, door)
        far_lamp(kind, far)
        caster = post(far)
        pictures = looks(far)
        caster.visible_shadow = False
        # The second eye sees only the near half.
        assert differing(looks(far, EYES[1:2])[0], pictures[1]) > 0.05
        caster.visible_shadow = True
        set_light_depth(0)
        return zip(pictures, looks(far), strict=True)

    for (cut, unlit), (whole, _) in both(build):
        assert differing(cut, whole) < 0.01
        assert differing(unlit, whole) > 0.03


def outdoors(far, cut):
    """Two yards with no roof, and a shadow caster in each."""
    scenes.sky(DARK)
    for way, place in ((-1, HOME), (1, far)):
        box((-4, min(0, 6 * way), -0.2), (4, max(0, 6 * way), 0), WHITE, place, lit=True)
        box((way - 0.2, way - 0.1, 0), (way + 0.2, way + 0.1, 2), WHITE, place, lit=True)
    if cut:
        api.link(api.add_portal(HOME, 8, 3), api.add_portal(far @ at(turn=180), 8, 3))


@pytest.mark.parametrize("turn", [25, 160, 100])
def test_a_sun_leaves_no_seam_on_the_threshold(turn):
    def build(far, cut):
        outdoors(far, cut)
        lamp("SUN", 2, at(turn=turn, tilt=50))
        return looks(far, [at(0, -1.5, 2.4, turn=8, tilt=-55)], (240, 160))

    ((cut, whole),) = both(build, at(50, 20))
    assert 0.03 < (whole[:, :, 0] < 60).mean() < 0.5
    assert differing(cut, whole) < 0.01
    # The edge of a shadow may move by a texel, but open ground must show nothing.
    edges = wrong(whole, np.roll(whole, 2, 0)) | wrong(whole, np.roll(whole, 2, 1))
    for step in (-3, -2, -1, 1):
        edges |= np.roll(edges, step, 0) | np.roll(edges, step, 1)
    assert longest_line(wrong(cut, whole) & ~edges) < 4


@pytest.mark.parametrize("height", [0.3, 2.9])
def test_a_lamp_leaves_no_line_on_the_threshold(height):
    def build(far, cut):
        dark_hall(cut)
        lamp("POINT", 300, far @ at(0.5, 1.5, height))
        return looks(far, [at(0, -0.4, 0.5, tilt=-50), at(0, 0.4, 0.5, turn=180, tilt=-50)])

    assert max(differing(*pair, by=6) for pair in both(build)) == 0


@pytest.mark.parametrize("scale", [0.25, 3.0])
def test_light_is_scaled_with_all_else(scale):
    def build(far, cut):
        dark_hall(cut, door=True)
        post(far)
        lamp("POINT", 400, at(0.3, -2.5, 2))
        return looks(far, EYES[:1])

    ((cut, whole),) = both(build, AWAY @ Matrix.Scale(scale, 4))
    assert differing(cut, whole) < 0.01


@pytest.mark.parametrize("stretch", [(-1, 1, 1), (1, 3, 1)], ids=["mirrored", "stretched"])
def test_light_follows_any_affine_map(stretch):
    change = Matrix.Diagonal((*stretch, 1))

    def build(far, cut):
        shape = far @ change if cut else HOME
        outdoors(far, cut)
        for obj in bpy.context.scene.objects:
            if cut and obj.name.startswith("Box") and obj.location.x > 30:
                obj.matrix_world = shape
        ramp = [(-1, 2, 0), (0.5, 2, 0), (0.5, 3, 1), (-1, 3, 1)]
        scenes.mesh("Ramp", ramp, [range(4)], WHITE, shape, lit=True)
        lamp("POINT", 600, at(-0.5, -3, 2.5))
        scenes.camera()
        if cut:
            portals = current_level().portals
            passage = next(p for p in portals.passages if p.entry.centre[0] < 30)
            portals.passages = Passages([replace(passage, entry_to_exit=np.array(shape))])
        found = []
        for point in ((-0.3, 2.5, 0.5), (2, 1, 0), (1.6, 2.5, 0), (-2, 4, 0)):
            scenes.camera().matrix_world = Matrix.Translation(
                (shape @ at(*point) @ at(z=0.3)).translation
            )
            found.append(middle(shot(size=(9, 9)))[0])
        return found

    cut, whole = np.array(both(build)).T
    assert np.abs(cut - whole).max() <= 2
    assert whole.min() < 40 < 100 < whole.max()


def test_light_keeps_to_an_outline_and_does_not_also_fall_behind_it():
    def squares(cells):
        corners = ((0, 0), (1, 0), (1, 1), (0, 1))
        points = [(x + u - 1, 0, z + v) for x, z in cells for u, v in corners]
        return scenes.mesh("Wall", points, [range(i, i + 4) for i in range(0, len(points), 4)])

    def build(far, cut):
        scenes.sky(DARK)
        box((-9, 3, -9), (9, 3.1, 9), WHITE, far, lit=True)
        lamp("POINT", 900, at(0.2, -3, 1))
        hole = [(0, 0), (1, 0), (0, 1)]
        if cut:
            api.make_portal(entry := squares(hole))
            api.link(entry, api.add_portal(far @ at(turn=180), 2, 2))
        else:
            squares([(x, z) for x in range(-4, 6) for z in range(-4, 6) if (x, z) not in hole])
        scenes.camera(far @ at(0, 0.2, 1), lens=12)
        return [shot(size=SIZE)]

    ((cut, whole),) = both(build)
    assert 0.1 < (whole[:, :, 0] > 100).mean() < 0.5
    assert differing(cut, whole) < 0.01

    bpy.context.window.scene = bpy.data.scenes["Scene.001"]
    box((-9, 3, -9), (9, 3.1, 9), WHITE, lit=True)
    scenes.camera(at(0, 0.2, 1), lens=12)
    assert ((shot(size=SIZE)[:, :, 0] > 100) == (whole[:, :, 0] > 100)).mean() < 0.04


def test_light_passes_as_many_portals_as_the_depth_says():
    scenes.sky((0, 0, 0))
    box((-2, 0, -0.1), (2, 2, 0), (1, 1, 1), lit=True)
    api.link(api.add_portal(at(0, 2), 4, 4), api.add_portal(at(turn=180), 4, 4))
    lamp("POINT", 60, at(0, 1, 3), use_custom_distance=True, cutoff_distance=100)
    scenes.camera(at(0, 1, 1, tilt=-90))
    for depth in range(4):
        set_light_depth(depth)
        copies = sum(3 / (9 + 4 * k * k) ** 1.5 for k in range(-depth, depth + 1))
        found = linear(middle(shot(size=(9, 9))))[0]
        assert found == pytest.approx(60 / (4 * math.pi**2) * copies, rel=0.02)


@pytest.mark.parametrize("way", [0, 1], ids=["towards", "away"])
def test_light_takes_a_one_way_link_both_ways(way):
    def build(far, cut):
        dark_hall(cut, door=True)
        far_lamp("POINT", far)
        if cut:
            api.unlink(bpy.data.objects[("Near", "Far")[way]])
        return looks(far, EYES[1:2])

    assert differing(*both(build)[0]) < 0.01


@pytest.mark.parametrize("hand", [(0.2, 0.45, 1.3), (0, -0.06, 1.6), (0.2, -0.5, 2)], ids=str)
def test_a_torch_carried_through_does_not_jump(hand):
    """It is held ahead of the pivot, inside the head, or trails behind."""

    def build(far, cut):
        dark_hall(cut, door=True)
        post(far @ at(0, 2))
        player = api.add_player(at(0, -0.75))
        (eye,) = player.children
        torch = lamp("SPOT", 400, aimed(hand, (0, 5, 0.5)), spot_size=1.0)
        torch.parent = player
        watcher = scenes.add(
            "Watcher", bpy.data.cameras.new("Watcher"), far @ EYES[2] @ at(tilt=90)
        )
        pictures = []
        with api.simulate() as sim:
            sim.control(forward=1)
            for _ in range(8):
                sim.step(5 / 60)
                pictures.append(shot(size=(90, 60), camera=eye))
                pictures.append(shot(size=(90, 60), camera=watcher))
            assert (far.inverted() @ player.location).y > 0.55
        return pictures

    pairs = both(build)
    assert min((whole > 100).any(axis=2).mean() for _, whole in pairs[::2]) > 0.02
    assert max(differing(*pair) for pair in pairs) < 0.02


@pytest.mark.parametrize("kind", ["POINT", "SUN"])
@pytest.mark.parametrize("y", [-0.1, 0.1])
def test_a_traveller_half_way_through_casts_one_whole_shadow(kind, y):
    def build(far, cut):
        outdoors(far, cut)
        place = at(0, y, 1) if y < 0 else far @ at(0, y, 1)
        body = box((-0.4, -0.7, -0.1), (0.4, 0.7, 0.1), WHITE, place, lit=True)
        api.make_traveller(body, "ANIMATED")
        lamp(kind, 2 if kind == "SUN" else 200, far @ aimed((1, 0.6, 2.8), (0, 0, 0)))
        (with_shadow,) = looks(far, [at(-1, -1.5, 1.2, turn=-15, tilt=-35)])
        body.visible_shadow = False
        assert differing(shot(size=SIZE), with_shadow) > 0.05
        return [with_shadow]

    assert differing(*both(build, at(50, 20))[0]) < 0.01


def test_a_pole_through_two_portals_is_lit_and_casts_as_one():
    def build(far, cut):
        scenes.sky(DARK)
        rooms = (HOME, far, far @ far)
        for room, (y0, y1) in zip(rooms, ((-5, 0), (0, 2), (2, 7)), strict=True):
            box((-3, y0, -0.2), (3, y1, 0), WHITE, room, lit=True)
        for room, beyond, y in zip(rooms, rooms[1:], (0, 2), strict=False) if cut else ():
            ends = room @ at(0, y), beyond @ at(0, y, turn=180)
            api.link(*(api.add_portal(end, 6, 4) for end in ends))
        pole = box((-0.15, -3, -0.15), (0.15, 3, 0.15), WHITE, far @ at(0.3, 1, 0.8), lit=True)
        api.make_traveller(pole, "ANIMATED")
        lamp("POINT", 500, at(1.5, -0.5, 3))
        set_light_depth(2)
        return looks(far, [at(-1, -3, 2, turn=-8, tilt=-25)])

    assert differing(*both(build)[0]) < 0.01


def test_only_shadow_maps_with_something_changed_in_them_are_drawn_again():
    dark_hall(AWAY, door=True)
    far_lamp("POINT", AWAY)
    prop = box((-0.1,) * 3, (0.1,) * 3, WHITE, at(0, -2, 0.3), lit=True)
    elsewhere = box((0, 0, 0), (1, 1, 1), matrix=at(500))
    api.make_traveller(prop, "ANIMATED")

    def drawn():
        before = lighting.shadows.drawn
        picture = looks(AWAY, EYES[:1])[0]
        count = lighting.shadows.drawn - before
        return count, picture

    def afresh():
        lighting.clear()
        return drawn()[1]

    lighting.clear()
    everything = drawn()[0]
    assert everything >= 7
    elsewhere.location.z += 1
    assert drawn()[0] == 0
    for change, most in (
        (lambda: setattr(prop.location, "x", 0.3), 2),
        (lambda: setattr(bpy.data.objects["Box.005"].location, "x", 1), 2),
        (lambda: setattr(bpy.data.objects["Near"].location, "x", 0.3), 4),
        (lambda: setattr(bpy.data.objects["Lamp"].location, "z", 4), everything + 2),
    ):
        before = drawn()[1]
        change()
        count, picture = drawn()
        assert 0 < count <= most
        assert differing(picture, before) > 0 == differing(picture, afresh(), by=0)


def test_maps_outlive_the_growth_of_the_atlas():
    dark_hall(AWAY, door=True)
    far_lamp("SPOT", AWAY)
    post(AWAY)
    lamp("POINT", 100, at(500))
    box((-1, 2, 0), (1, 3, 2), matrix=at(500))
    lighting.clear()
    before, side = looks(AWAY, EYES[:1])[0], lighting.shadows.atlas.side
    looks(HOME, [at(500, -3)])
    drawn = lighting.shadows.drawn
    assert lighting.shadows.atlas.side > side
    assert (looks(AWAY, EYES[:1])[0] == before).all()
    assert lighting.shadows.drawn == drawn


def test_more_lamps_than_the_atlas_holds_all_keep_their_shadows():
    scenes.sky((0, 0, 0))
    box((-9, -9, -0.1), (9, 9, 0), (1, 1, 1), lit=True)
    box((-1, -1, 0.5), (1, 1, 0.6), lit=True)
    for index in range(20):
        lamp("POINT", 15, at(turn=18 * index) @ at(0.5, 0, 3))
    scenes.camera(at(0, 0, 0.4, tilt=-90), lens=3)
    picture = shot(size=(41, 41))
    assert middle(picture).max() == 0 < 100 < picture[0, 0, 0]
    assert lighting.shadows.atlas.side == atlas.LARGEST
    before = lighting.shadows.drawn
    assert (shot(size=(41, 41)) == picture).all()
    assert lighting.shadows.drawn == before
    lighting.clear()


@pytest.mark.parametrize("kind", ["POINT", "SUN"])
def test_a_beam_that_walls_stop_costs_nothing_until_they_part(kind):
    outdoors(AWAY, True)
    lamp(kind, 2 if kind == "SUN" else 600, AWAY @ aimed((0, 5, 3.5), (0, 0, 1)))
    box((-9, 2, -1), (0, 2.1, 9), matrix=AWAY)
    shutter = box((0, 2, -1), (9, 2.1, 9), matrix=AWAY)

    def beams_and_picture():
        (picture,) = looks(AWAY, [at(0, -0.2, 2, turn=180, tilt=-45)])
        return sum(light.beam.passage is not None for light in lighting.chosen), picture

    count, shut = beams_and_picture()
    assert count == 0
    shutter.matrix_world = AWAY @ at(0.1)
    count, ajar = beams_and_picture()
    assert count == 1
    assert 0.005 < differing(ajar, shut) < 0.1


@pytest.mark.once
def test_a_level_with_more_beams_than_a_view_takes_draws_no_map_in_a_steady_frame():
    worlds.mazes(1)
    for light in bpy.data.lights:
        light.use_shadow, light.use_custom_distance, light.energy = True, False, 150
    assert frames.time_frame((160, 90), 4).shadow_maps > 64
    steady = frames.time_frame((160, 90), 4)
    assert (steady.views > 1, steady.shadow_maps) == (True, 0)
    lighting.clear()


@pytest.mark.parametrize(
    ("y", "away"),
    [(0, AWAY), (0.002, AWAY), (0.3, at(3000, -2000, 100, turn=33, tilt=70))],
    ids=["in", "near", "distant"],
)
def test_a_lamp_in_or_near_the_doorway_lights_both_rooms(y, away):
    def build(far, cut):
        dark_hall(cut, door=True)
        lamp("POINT", 200, far @ at(0.1, y, 1.5))
        return looks(far, EYES[::2])

    assert max(differing(*pair) for pair in both(build, away)) < 0.01


def test_a_crowd_casts_shadows_unless_its_object_says_not():
    scenes.sky(DARK)
    box((-9, -9, -0.1), (9, 9, 0), WHITE, lit=True)
    crowd = box((-2, -2, 2), (-1.95, 2, 2.1))
    scenes.scatter(crowd, count=40, step=(0.1, 0, 0))
    lamp("SUN", 2, HOME)
    scenes.camera(at(0, 0, 1, tilt=-90))
    assert (shot(size=SIZE)[:, :, 0] < 110).mean() == pytest.approx(0.45, abs=0.1)
    crowd.visible_shadow = False
    assert shot(size=SIZE).min() > 110


def test_a_lamp_with_no_shadow_ignores_walls_and_portals():
    dark_hall(AWAY)
    far_lamp("POINT", AWAY).data.use_shadow = False
    caster = post(AWAY)
    near, back = looks(AWAY, EYES[1:])
    assert near.max() < 40
    caster.visible_shadow = False
    assert (looks(AWAY, EYES[2:])[0] == back).all()


@pytest.mark.parametrize(
    ("kind", "energy", "settings"),
    [
        ("POINT", 120, {"shadow_soft_size": 0.1, "color": (1, 0.7, 0.4)}),
        ("SPOT", 200, {"spot_size": 1.7, "spot_blend": 0.5}),
        ("AREA", 40, {"size": 0.1}),
        ("AREA", 40, {"shape": "RECTANGLE", "size": 2, "size_y": 0.6}),
        ("AREA", 40, {"shape": "DISK", "size": 1.2}),
        ("AREA", 20, {"size": 0.2, "spread": 1.6}),
        ("SUN", 2, {"angle": 0}),
        pytest.param("POINT", 90, PER_AREA | {"shadow_soft_size": 0.2}, marks=pytest.mark.once),
        pytest.param("AREA", 60, PER_AREA | {"size": 0.5}, marks=pytest.mark.once),
    ],
    ids=["point", "spot", "small", "panel", "disc", "spread", "sun", "warm ball", "warm panel"],
)
def test_direct_light_is_within_15_percent_of_cycles(kind, energy, settings, tmp_path):
    scenes.sky((0, 0, 0))
    for low, high in (
        ((-3, -3, -0.1), (3, 3, 0)),
        ((-3, 3, 0), (3, 3.1, 3)),
        ((-3.1, -3, 0), (-3, 3, 3)),
        ((3, -3, 0), (3.1, 3, 3)),
        ((-1.6, 1.6, 0), (-1.1, 2.1, 0.5)),
    ):
        box(low, high, (0.7, 0.7, 0.7), lit=True)
    lamp(kind, energy, aimed((0.5, 0, 2.2), (0, 1.5, 0)), **settings)
    scenes.camera(at(0, -2.8, 1.6, tilt=-12), lens=20)
    ours, theirs = (
        linear(picture).reshape(12, 4, 16, 4, 3).mean(axis=(1, 3))
        for picture in (shot(size=(64, 48)), cycles(tmp_path, (64, 48), 16))
    )
    lit = theirs > 0.03
    errors = np.abs(ours[lit] / theirs[lit] - 1)
    assert lit.mean() > 0.15
    assert ours.sum(axis=(0, 1)) == pytest.approx(theirs.sum(axis=(0, 1)), rel=0.05)
    assert np.quantile(errors, 0.95) < 0.15
