"""Mirrors, sectors and warps in the `fast` renderer, with their light."""

from dataclasses import replace

import bpy
import numpy as np
import pytest
import scenes
from gothrough import api
from gothrough.gothrough_addon.core.visibility import beams, view_rows
from gothrough.gothrough_addon.core.visibility.tree import TreeLimits
from gothrough.gothrough_addon.play.snapshots import current_snapshot
from gothrough.gothrough_addon.poses import viewer
from gothrough.gothrough_addon.render import frame, resources
from lamps import aimed, lamp, set_light_depth
from mathutils import Matrix
from pictures import differing, display, middle, share, shot
from scenes import BLUE, CYAN, GREEN, HOME, MAGENTA, RED, WHITE, YELLOW, at, box, camera, tunnel

once = pytest.mark.once
SIZE = (120, 80)
DARK = (0.01, 0.01, 0.01)
FLIP = Matrix.Diagonal((1, -1, 1, 1))


def look(eye=None, **options):
    if eye is not None:
        camera(eye)
    return shot(size=SIZE, **options).astype(int)


def fresh(build, *arguments):
    scenes.new_scene()
    return build(*arguments)


def worst(pictures, twins):
    return max(differing(a, b) for a, b in zip(pictures, twins, strict=True))


def least(pictures, others):
    return min(differing(a, b) for a, b in zip(pictures, others, strict=True))


def drawn(limits, culls=True, skew=HOME):
    """The input and the picture of a frame as Play draws it."""
    scenes.compat.start_gpu()
    snapshot, eye = current_snapshot(), bpy.context.scene.camera
    seen = viewer.through_camera(snapshot, eye)
    seen = replace(seen, eye_to_world=seen.eye_to_world @ np.array(skew))
    inputs = frame.prepare(snapshot, seen, viewer.lens_of(eye, *SIZE), limits, None)
    if not culls:
        inputs.culls, passages = False, snapshot.level.portals.passages.of(seen.space)
        inputs.tree = type(inputs.tree)(passages, inputs.tree.root.lens, seen.eye_to_world, limits)
    return inputs, frame.draw(inputs, None, resources.pool).read()[:, :, :3]


def along(metres, length):
    """Where a place of the 12 m tunnel is, in one that is `length` long outside."""
    return metres + min(max(metres, 0), 12) * (length / 12 - 1)


def closed_tunnel(length, stretch, lit):
    """A wall hides the end of the floor, which is not as far from the twin."""
    tunnel(length, stretch, lit)
    box((-30, length + 6, 0), (30, length + 7, 3), BLUE, lit=lit)


def tunnel_looks(length, stretch, light):
    """From before the tunnel, and from inside both ways. A crate lies in it."""
    closed_tunnel(length, stretch, light != "flat")
    crate = scenes.crate(at(0.3, along(2.5, length), 0.2))
    crate.data.materials[0] = scenes.material(WHITE, lit=light != "flat")
    if light in {"lamp", "no shadow"}:
        scenes.sky(DARK)
        lamp("POINT", 200, at(-0.3, along(3.5, length), 1.9), use_shadow=light == "lamp")
        set_light_depth(0)
    places = [(0.5, 0), (1.5, 180), (11, -5), (8, 175)]
    camera(at(0, -0.9, 1.3), lens=50)
    before = look(depth=0)
    return [before] + [look(at(0.2, along(y, length), 1.5, turn, -12)) for y, turn in places]


@pytest.mark.parametrize(
    "light", ["lamp", *(pytest.param(n, marks=once) for n in ("flat", "eye", "no shadow"))]
)
def test_a_short_tunnel_with_a_stretch_looks_like_its_long_twin(light):
    twin = fresh(tunnel_looks, 12, None, light)
    # The warp's skin moves edges inside it by up to 8 mm.
    assert worst(fresh(tunnel_looks, 4, 3, light), twin) < 0.015
    if light == "flat":
        assert least(fresh(tunnel_looks, 4, 1, light), twin) > 0.03


@once
def test_a_lined_warp_costs_one_view_in_and_one_out():
    tunnel(4, 3)
    camera(at(0.5, -4, 1.6))
    assert api.render(size=(640, 360)).views == 3


@once
def test_the_outside_of_a_stretched_tunnel_is_still_short():
    def outside(length, stretch):
        tunnel(length, stretch)
        return look(at(8, 2, 4, turn=90, tilt=-15))

    warped = fresh(outside, 4, 3)
    assert differing(warped, fresh(outside, 4, None)) == 0
    assert differing(warped, fresh(outside, 12, None)) > 0.05


@once
@pytest.mark.parametrize("light", ["flat", "torch"])
def test_a_walk_across_both_faces_looks_like_the_twin_s(light):
    def walk(length, stretch):
        closed_tunnel(length, stretch, light != "flat")
        player = api.add_player(at(0.2, -0.11))
        bpy.context.scene.camera = player.children[0]
        if light == "torch":
            scenes.sky(DARK)
            lamp("POINT", 150, at(0.3, 0.03, 1.4)).parent = player
        pictures = []
        with api.simulate() as sim:
            sim.turn(0, -0.3)
            sim.control(forward=1)
            for face, ticks in ((0, 0), (length, 284)):
                sim.step(ticks / 60)
                assert scenes.place(player).y < face
                for _ in range(4):
                    sim.step(1 / 60)
                    pictures.append(look())
                assert scenes.place(player).y > face
        return pictures

    assert worst(fresh(walk, 4, 3), fresh(walk, 12, None)) < 0.01


@once
def test_portals_and_warps_show_through_each_other():
    def both_ways(length, stretch, linked=True):
        tunnel(length, stretch)
        box((49, 3, 0), (51, 4, 3), RED)
        beyond, before = at(0, length + 1), at(0, -0.8, turn=180)
        for here, there in ((beyond, at(50, turn=180)), (at(80), before)):
            ends = api.add_portal(here, 1.8, 2.4), api.add_portal(there, 1.8, 2.4)
            if linked:
                api.link(*ends, False)
        pictures = []
        for eye in (at(0, -0.5, 1.3), at(80, -0.2, 1.3)):
            camera(eye, lens=70)
            pictures.append(look(depth=2))
        return pictures

    warped = fresh(both_ways, 4, 3)
    assert worst(warped, fresh(both_ways, 12, None)) < 0.01
    for other in (fresh(both_ways, 4, 1), fresh(both_ways, 4, 3, False)):
        assert least(warped, other) > 0.03


def open_warp(lit=False):
    """A turned warp that stands free on a white floor, in a white room or under a dark sky."""
    scenes.sky(DARK if lit else MAGENTA)
    box((-40, -40, -0.2), (40, 40, 0), WHITE, lit=lit)
    return api.add_warp(at(0, 0, 1, turn=20), (2, 3, 2), (2, 3, 0.7))


@once
def test_no_crack_shows_along_a_warp_s_edges_or_on_its_floor():
    open_warp()
    box((-40, -40, -1), (40, 40, 30), WHITE)
    random = np.random.default_rng(5)
    for distance in (0.5, 1.3, 2, 3, 5, 9, 20, 35):
        for turn in random.uniform(0, 360, 2):
            picture = look(at(turn=turn) @ at(0, -distance, 1.4, tilt=-8))
            assert share(picture, WHITE) == 1


@once
def test_from_afar_a_warp_does_not_open_the_walls_that_it_is_flush_with():
    scenes.sky(MAGENTA)
    box((-2, 0, 0), (2, 0.001, 3), RED)
    camera(at(0, -80, 1.5), lens=400)
    plain = look()
    api.add_warp(at(0, 2, 1.5), (4, 4, 3), (1, 3, 1))
    assert share(plain, RED) > 0.2
    assert differing(look(), plain) < 0.01


@once
def test_culling_changes_nothing_in_skewed_views_and_a_shut_face_is_left_out():
    warp = open_warp()
    for n in range(48):
        where = at(turn=47 * n) @ at(0, 0.4 + 0.12 * n)
        box((0, 0, 0), (0.15, 0.15, 1.5), (RED, GREEN, BLUE)[n % 3], where)
    shear = Matrix.Shear("XY", 4, (0.6, 0.1)) @ Matrix.Diagonal((2, 0.7, 1, 1))
    for eye, skew in ((at(3, -4, 3.5, turn=35, tilt=-30), HOME), (at(0.3, 0, 1, turn=60), shear)):
        camera(eye)
        inputs, picture = drawn(TreeLimits(0), skew=skew)
        assert view_rows.are_skewed(inputs.tree.rows).any()
        assert differing(picture, drawn(TreeLimits(0), False, skew)[1]) < 0.002
    camera(at(6, 1, 1.5, turn=95))
    whole, (inputs, shut) = drawn(TreeLimits(0))[1], drawn(TreeLimits(0, views=1))
    assert inputs.tree.cut
    bpy.data.objects.remove(warp)
    assert differing(shut, drawn(TreeLimits(0))[1]) == 0
    assert differing(shut, whole) > 0.02


@once
@pytest.mark.parametrize(
    ("kind", "place", "shadow"),
    [
        ("SUN", (3, 2, 4), True),
        ("SUN", (3, 2, 4), False),
        ("POINT", (2.5, -1, 1.5), False),
        ("POINT", (0.2, 0.3, 1.5), False),
        ("POINT", (0.2, 0.3, 1.5), True),
    ],
)
def test_light_has_no_seam_on_the_floor_at_a_warp_s_faces(kind, place, shadow):
    open_warp(lit=True)
    lamp(kind, 2 if kind == "SUN" else 90, aimed(place, (0, 0, 0)), use_shadow=shadow)
    for turn, half in ((20, 1.5), (110, 1), (200, 1.5), (290, 1)):
        camera(at(turn=turn) @ at(0, -half - 0.2, 0.5, tilt=-68), lens=60)
        picture = look()
        assert api.render(size=(8, 8)).views > 1
        assert picture.min() > display(np.array(DARK))[0] + 10
        assert np.abs(np.diff(picture, axis=0)).max() <= 3


@once
def test_a_sun_shades_a_warp_s_inside_with_what_is_outside_and_what_travels_in_it():
    def floor(length, stretch):
        scenes.sky(DARK)
        box((-9, -9, -0.2), (9, 30, 0), WHITE, lit=True)
        box((2, -9, 6), (2.5, 30, 6.1), lit=True)
        scenes.crate(at(0.4, along(3, length), 1))
        if stretch:
            api.add_warp(at(0, length / 2, 1.25), (4, length, 2.5), (1, stretch, 1))
        lamp("SUN", 3, aimed((1, 0, 2), (0, 0, 0)))
        return look(at(0, along(1, length), 1.5, tilt=-40))

    twin = fresh(floor, 12, None)
    assert 0.05 < share(twin, DARK) < 0.5
    assert differing(fresh(floor, 4, 3), twin, by=60) < 0.02


@once
@pytest.mark.parametrize("kind", ["SUN", "POINT"])
def test_light_takes_a_portal_that_stands_in_a_warp(kind):
    def floor(length, stretch):
        scenes.sky(DARK)
        box((-9, -9, -0.2), (9, 30, 0), WHITE, lit=True)
        box((40, -9, -0.2), (60, 9, 0), WHITE, lit=True)
        box((40, -9, 3), (60, 9, 3.1), lit=True)
        if stretch:
            api.add_warp(at(0, length / 2, 1.25), (6, length, 2.5), (1, stretch, 1))
        door = api.add_portal(at(0, length / 2, turn=-90), 3 * length / 12, 2)
        api.link(door, api.add_portal(at(50, turn=90), 3, 2))
        lamp(kind, 3 if kind == "SUN" else 300, aimed((-2, length / 2, 1.5), (0, length / 2, 0)))
        return look(at(54, 0, 2.5, turn=90, tilt=-50), depth=0)

    twin = fresh(floor, 12, None)
    assert differing(fresh(floor, 4, 3), twin) < 0.02
    set_light_depth(0)
    assert differing(look(depth=0), twin) > 0.05


@once
def test_light_crosses_only_so_many_faces():
    scenes.sky(DARK)
    box((-9, -9, -0.2), (9, 30, 0), WHITE, lit=True)
    for n in range(6):
        api.add_warp(at(0, 2 * n, 1), (2, 1, 2), (1, 1.5, 1))
    lamp("POINT", 900, at(0, -2, 1))
    look(at(0, -3, 1.5))
    lights = resources.forward.lighting._index.lights
    assert max(len(light.beam.path) for light in lights) == beams.MOST_WARP_FACES


def room(matrix):
    """Half a hall before Y = 0, with a sheet that has only one side and a pane of glass."""
    scenes._half(-1, matrix, door=False, lit=True)
    for x, order in ((-1.2, (0, 1, 2, 3)), (0.9, (3, 2, 1, 0))):
        corners = [(x, -1.5, 1.4), (x + 0.6, -1.5, 1.4), (x + 0.6, -1.5, 2.4), (x, -1.5, 2.4)]
        sheet = scenes.mesh("Sheet", corners, [order], MAGENTA, matrix, lit=True)
        sheet.data.materials[0].use_backface_culling = True


def mirror_looks(kind, light):
    scenes.sky(DARK)
    for matrix in (HOME, FLIP) if kind == "twin" else (HOME,):
        room(matrix)
        if light:
            lamp("SPOT", 300, matrix @ aimed((1, -2.5, 2.2), (-0.5, 0, 0.5)), spot_size=1.0)
    if kind != "twin":
        glass = api.add_portal(HOME, 4, 3)
        api.make_mirror(glass) if kind == "mirror" else api.link(glass, glass)
    return [look(eye) for eye in (at(0.3, -3.5, 1.6, 8, -10), at(-0.4, -0.6, 1.6, -20, -25))]


@pytest.mark.parametrize("light", [False, True])
def test_a_mirror_shows_and_lights_as_the_mirrored_room_would(light):
    twin = fresh(mirror_looks, "twin", light)
    assert worst(fresh(mirror_looks, "mirror", light), twin) < 0.01
    if light:
        set_light_depth(0)
        assert differing(look(), twin[-1]) > 0.03
    assert worst(fresh(mirror_looks, "non-reversing", light), twin) > 0.1


@once
def test_a_mirror_shows_portals_and_clones_and_is_shown_by_portals():
    def looks(cut, mirrored=True):
        far = scenes.AWAY if cut else HOME
        scenes.hall(cut)
        box((-0.3, -0.5, 0.5), (0.1, 0.9, 1), WHITE, at(0, -0.1), name="Pole")
        api.make_traveller(bpy.data.objects["Pole"])
        bpy.data.objects["Pole"].name = "Lying"
        if mirrored:
            api.make_mirror(api.add_portal(far @ at(0, 2), 3.5, 2.8))
        return [look(eye, depth=3) for eye in (at(0.5, -1, 1.6), far @ at(0.5, 1.2, 1.3, 10))]

    cut = fresh(looks, scenes.AWAY)
    assert worst(cut, fresh(looks, None)) < 0.01
    assert min(share(picture, YELLOW) for picture in cut) > 0.02
    assert worst(cut, fresh(looks, scenes.AWAY, False)) > 0.2


def two_rooms():
    """A red wall and a green one in two sectors, and a white floor in none."""
    scenes.sky(DARK)
    box((-9, -9, -0.2), (9, 9, 0), WHITE, lit=True)
    eye, sectors = camera(at(0, -3, 1.5, tilt=-15)), []
    for name, colour, y in (("First", RED, 3), ("Second", GREEN, 2)):
        sectors.append(scenes.sector(name))
        box((-9, y, 0), (9, y + 0.1, 5), colour)
    return eye, *sectors


def move(obj, collection):
    obj.users_collection[0].objects.unlink(obj)
    collection.objects.link(obj)


@once
@pytest.mark.parametrize("shadow", [False, True])
def test_sectors_are_seen_and_lit_apart(shadow):
    eye, first, second = two_rooms()
    bulb = lamp("POINT", 150, at(0, 0, 2), use_shadow=shadow)
    box((-5, -5, 1.7), (5, 1.9, 1.8)).visible_shadow = shadow
    scenes.crate(at(0, 0, 1), (0.5, 0.5, 0.1))

    def floor_from(sector):
        move(eye, sector)
        return look()[-20, 60, 0]

    dark = floor_from(first)
    assert (share(look(), RED) > 0.2, share(look(), GREEN)) == (True, 0)
    assert (floor_from(second) > dark + 50) == (not shadow)
    assert (share(look(), GREEN) > 0.1, share(look(), RED)) == (True, 0)
    move(bulb, first)
    lit = floor_from(first)
    assert lit > dark + 50
    assert floor_from(second) == dark
    move(bulb, bpy.context.scene.collection)
    assert floor_from(first) == lit
    assert floor_from(second) == (dark if shadow else lit)


@once
def test_light_changes_sector_in_a_portal_and_a_lamp_in_none_comes_through_once():
    eye, first, second = two_rooms()
    entry, exit = api.add_portal(at(20, 0), 2, 2), api.add_portal(at(0, -1, turn=180), 2, 2)
    api.link(entry, exit)
    bulb = lamp("POINT", 100, at(20, -1, 1.5), use_custom_distance=True, cutoff_distance=8)
    camera(at(0, 0, 1.4, tilt=-89))
    move(eye, second)
    found = []
    for home in (second, first, bpy.context.scene.collection):
        for obj in (entry, bulb):
            move(obj, home)
        found.append(middle(look())[0])
    move(eye, first)
    assert found == [found[0]] * 3
    assert found[0] > middle(look())[0] + 50


@once
def test_a_torch_lights_the_sector_that_it_has_reached_ahead_of_its_body():
    eye, first, second = two_rooms()
    entry, exit = api.add_portal(at(20, 0), 2, 2), api.add_portal(at(0, -1, turn=180), 2, 2)
    api.link(entry, exit)
    body, torch = scenes.crate(at(20, -1, 1.5)), lamp("POINT", 50, at(0, 2), use_shadow=False)
    torch.parent = body
    for obj in (entry, body, torch):
        move(obj, first)
    camera(at(0, 0, 1.4, tilt=-89))
    move(eye, second)
    lit = middle(look())[0]
    move(eye, first)
    assert lit > middle(look())[0] + 50


@pytest.mark.parametrize("one_sided", [False, pytest.param(True, marks=once)])
def test_a_cut_traveller_has_a_lid_from_behind_a_one_way_exit(one_sided):
    def spectator(cut):
        scenes.sky(DARK)
        lamp("POINT", 200, at(201, -2, 2.5))
        if cut:
            api.link(api.add_portal(HOME, 2, 2), api.add_portal(at(200, turn=180), 2, 2), False)
            body = box((-0.5, -0.2, 0.5), (0.5, 0.9, 1.5), CYAN, at(0, -0.1), lit=True)
            api.make_traveller(body)
        else:
            body = box((199.5, 0, 0.5), (200.5, 0.8, 1.5), CYAN, lit=True)
        body.data.materials[0].use_backface_culling = one_sided
        pictures = [look(at(200.2, -2, 1.2)), look(at(202, -1, 1.8, turn=55, tilt=-15))]
        bpy.context.scene.camera.data.type = "ORTHO"
        return [*pictures, look()]

    for picture, solid in zip(fresh(spectator, True), fresh(spectator, False), strict=True):
        assert share(solid, DARK) < 0.99
        assert differing(picture, solid) < 0.002
