"""Bodies half-way through, the player's own body, and giving the scene back."""

import bpy
import gothrough
import pytest
import scenes
from gothrough import api
from pictures import differing, share, shot, where
from scenes import AWAY, HOME, at, box

ORANGE = (0.9, 0.3, 0.0)
engines = pytest.mark.parametrize("engine", ["fast", "solid"])


@engines
@pytest.mark.parametrize("y", [-0.3, 0.2])
def test_a_traveller_half_way_looks_whole_from_both_sides(engine, y):
    pictures = []
    for away in (AWAY, None):
        scenes.new_scene()
        scenes.hall(away)
        far, pose = away or HOME, at(0.2, y, 1.2, turn=25)
        body = box((-0.2, -0.9, -0.3), (0.2, 0.9, 0.3), ORANGE, far @ pose if y > 0 else pose)
        api.make_traveller(body)
        for eye in (at(-1.5, -2, 2, turn=-35, tilt=-15), far @ at(1.2, 1.8, 2, turn=150, tilt=-15)):
            scenes.camera(eye)
            before = scenes.census()
            pictures.append(shot(engine))
            assert scenes.census() == before
    assert differing(pictures[0], pictures[2]) < 0.005
    assert differing(pictures[1], pictures[3]) < 0.005


@engines
def test_the_part_that_went_in_is_not_left_behind_the_entry(engine):
    scenes.flat_lighting()
    api.link(api.add_portal(at()), api.add_portal(at(20)))
    body = box((-0.2, -1, -0.2), (0.2, 1, 0.2), ORANGE, at(0, -0.01, 1))
    scenes.camera(at(3, 0, 1, turn=90))
    whole = share(shot(engine), ORANGE)
    api.make_traveller(body)
    assert share(shot(engine), ORANGE) == pytest.approx(whole / 2, rel=0.1)


@engines
@pytest.mark.parametrize("lean", [-0.15, 0.0, 0.15], ids=["eye behind", "above", "eye ahead"])
@pytest.mark.parametrize("turn", [0, 180, 90], ids=["forwards", "backwards", "sideways"])
def test_the_players_view_through_a_crossing(engine, lean, turn):
    control = {0: {"forward": 1}, 180: {"forward": -1}, 90: {"right": 1}}[turn]
    films = []
    for away in (AWAY, None):
        scenes.new_scene()
        scenes.hall(away)
        api.add_player(at(0.1, -0.25, turn=turn + 2)).children[0].location.y = lean
        with api.simulate() as sim:
            sim.turn(0, -0.3)
            sim.control(**control)
            films.append([(sim.step(0.02), shot(engine))[1] for _ in range(11)])
    assert max(map(differing, *films)) < 0.01


def test_the_eye_is_right_at_a_one_way_exit_before_it_has_crossed():
    films = []
    for away in (AWAY, None):
        scenes.new_scene()
        if ends := scenes.hall(away):
            api.unlink(ends[1])
        api.add_player(at(0.1, -0.1, turn=5)).children[0].location.y = -0.25
        with api.simulate() as sim:
            sim.control(forward=1)
            films.append([(sim.step(0.03), shot())[1] for _ in range(6)])
    assert max(map(differing, *films)) < 0.01


@engines
def test_the_players_own_body_shows_only_through_portals_and_only_if_asked(engine):
    scenes.flat_lighting()
    player = api.add_player(at(0, -2))
    for index in range(2):
        player.data.materials[index] = scenes.material(ORANGE)
    eye = player.children[0]
    eye.rotation_euler.x = 0.3
    assert share(shot(engine), ORANGE) == 0
    eye.rotation_euler.x = 1.5
    mirror = api.add_portal(at(), 2, 2)
    api.link(mirror, mirror)
    assert share(shot(engine), ORANGE) > 0.01
    eye.gothrough.renderer.show_body = False
    assert share(shot(engine), ORANGE) == 0
    assert player.visible_get()


def test_a_prop_falls_rests_and_takes_its_velocity_through():
    scenes.hall(AWAY)
    cube = box((-0.2,) * 3, (0.2,) * 3, matrix=at(0, -1, 2))
    api.make_traveller(cube)
    with api.simulate() as sim:
        sim.set_velocity(cube, (0, 4, 0))
        (crossing,) = sim.step(0.4)
        assert crossing.traveller == cube
        expected = AWAY.to_3x3() @ sim.velocity(cube).__class__((0, 4, -9.81 * 0.4))
        assert (sim.velocity(cube) - expected).length < 1e-4
        sim.step(4)
        assert sim.velocity(cube).length < 1e-3
        assert cube.matrix_world.translation.z == pytest.approx(3.2, abs=1e-3)


def test_listeners_hear_each_crossing_and_may_relink():
    scenes.floor(100)
    ahead, home = api.add_portal(at(0, 2)), api.add_portal(at(turn=180))
    other = api.add_portal(at(30, turn=180))
    api.link(ahead, home)
    player, heard = api.add_player(at(0, 1)), []

    def divert(crossing):
        heard.append(crossing.destination)
        api.link(ahead, other, both_ways=False)

    api.on_teleport.append(divert)
    with api.simulate() as sim:
        sim.control(forward=1)
        assert [crossing.destination for crossing in sim.step(2)] == heard == [home, other]
        assert player.location.x == pytest.approx(30)
    assert api.destination(ahead) == home


@pytest.fixture
def level():
    scenes.hall(AWAY)
    api.add_player(at(0.123, -1, turn=7))
    api.make_traveller(box((-0.2,) * 3, (0.2,) * 3, matrix=at(1, -3, 2, tilt=20)))
    return scenes.census()


def play(sim):
    sim.turn(0.1, 0.2)
    sim.control(forward=1)
    assert sim.step(1)
    api.unlink(bpy.data.objects["Far"])


def test_the_scene_is_given_back_even_after_an_error(level):
    with pytest.raises(KeyError), api.simulate() as sim:
        play(sim)
        assert scenes.census() != level
        raise KeyError
    assert scenes.census() == level
    assert not api.broken_portals()
    with pytest.raises(ValueError, match="has ended"):
        sim.step(1)


def test_saving_in_the_middle_stores_the_scene_as_it_was(level, tmp_path):
    path = str(tmp_path / "level.blend")
    with api.simulate() as sim:
        play(sim)
        during = scenes.census()
        bpy.ops.wm.save_as_mainfile(filepath=path, copy=True)
        assert scenes.census() == during
        sim.step(0.1)
    assert scenes.census() == level
    bpy.ops.wm.open_mainfile(filepath=path)
    assert scenes.census() == level


def test_disabling_ends_a_simulation_and_gives_the_scene_back(level):
    with api.simulate() as sim:
        play(sim)
        gothrough.unregister()
        assert not sim.running
    gothrough.register()
    assert scenes.census() == level


def test_loading_ends_a_simulation_and_leaves_the_new_file_alone(level):
    with api.simulate() as sim:
        play(sim)
        bpy.ops.wm.read_homefile()
        assert not sim.running
        loaded = scenes.census()
    assert scenes.census() == loaded


def test_objects_may_be_deleted_during_a_simulation(level):
    with api.simulate() as sim:
        sim.control(forward=1)
        sim.step(0.39)
        for name in ("Near", "Far", "Player Eye", "Box.014"):
            bpy.data.objects.remove(bpy.data.objects[name])
        sim.turn(0, 0.1)
        sim.step(0.5)
        bpy.data.objects.remove(bpy.data.objects["Player"])
        assert sim.step(0.5) == []


@engines
def test_a_render_changes_no_setting(level, engine):
    space = next(a for a in bpy.context.screen.areas if a.type == "VIEW_3D").spaces.active

    def settings():
        system, shading = bpy.context.preferences.system, space.shading
        looks = shading.type, shading.show_object_outline, shading.background_type
        return (
            system.viewport_aa,
            looks,
            space.overlay.show_overlays,
            space.region_3d.use_clip_planes,
        )

    before = settings()
    shot(engine)
    assert (settings(), scenes.census()) == (before, level)


def test_a_destination_deleted_during_a_simulation_is_reported_afterwards(level):
    with api.simulate() as sim:
        sim.step(0.1)
        bpy.data.objects.remove(bpy.data.objects["Far"])
    assert [problem.objects[0].name for problem in api.broken_portals()] == ["Near"]


def test_a_pole_through_two_portals_shows_three_pieces():
    for y in (0, 2):
        x = 20 * y / 2
        api.link(api.add_portal(at(x, y)), api.add_portal(at(x + 20, y, turn=180)))
    api.make_traveller(box((-0.1, 0, -0.1), (0.1, 6, 0.1), ORANGE, at(0, -1, 1)))
    lengths = []
    for x in (0, 20, 40):
        data = scenes.camera(at(x, 2, 9, tilt=-90)).data
        data.type, data.ortho_scale = "ORTHO", 10
        lengths.append(where(shot(size=(200, 200)), ORANGE).any(axis=1).sum() / 20)
    assert lengths == pytest.approx([1, 2, 3], abs=0.11)


def test_blenders_painters_put_a_lid_on_a_traveller_that_leaves_a_one_way_exit():
    api.link(api.add_portal(at()), api.add_portal(at(20, turn=180)), both_ways=False)
    scenes.camera(at(20, -2, 1))
    body = box((-0.3, 0, -0.3), (0.3, 1, 0.3), ORANGE, at(20, 0, 1))
    whole = shot("solid")
    body.matrix_world = at(0, -0.4, 1)
    api.make_traveller(body)
    assert differing(shot("solid"), whole) < 0.002
