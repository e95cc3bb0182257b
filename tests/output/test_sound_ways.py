"""Where a sound is heard from, and how loud, against levels that need no portals."""

from itertools import pairwise

import bpy
import numpy as np
import pytest
import scenes
from gothrough import api
from listening import heard, in_tenths, in_the_open, room, sine_file
from mathutils import Matrix
from scenes import at

AWAY = at(40, 7, 3, turn=70)
PLACES = {"far": AWAY, "beside": at(4.4, -6), "larger": AWAY @ Matrix.Scale(2, 4)}


def hum(matrix):
    return api.add_speaker(matrix, "HUM")


def walk(start, end, turn=0):
    camera = scenes.camera(at(*start, turn=turn))
    scenes.key(camera, "location", f1=start, f49=end)
    return in_tenths(2.0)


def hall(away, door):
    scenes.new_scene()
    if portals := scenes.hall(away, door):
        portals[1].scale = [away.median_scale] * 3


@pytest.mark.parametrize(
    ("place", "door", "source", "turn"),
    [
        ("beside", True, (-1.7, 3, 0.4), 0),
        ("larger", True, (1.5, 1.5, 2.6), -90),
        *(
            pytest.param(place, door, source, 30, marks=pytest.mark.slow)
            for place in PLACES
            for door in (False, True)
            for source in ((1.4, 3.2, 0.3), (-1.8, -1.5, 1.5), (0, 0.3, 2.8), (1.8, 1, 1.2))
        ),
    ],
)
def test_each_ear_is_within_a_decibel_of_the_uncut_twin(place, door, source, turn):
    tracks = []
    for away in (None, PLACES[place]):
        hall(away, door)
        hum((away if away and source[1] > 0 else at()) @ at(*source))
        tracks.append(walk((0.9, -4, 1.6), (-0.6, 3, 1.6), turn))
    assert np.ptp(tracks[0]) > 4 and tracks[0].min() > -60
    assert np.abs(tracks[1] - tracks[0]).max() < 1.0


@pytest.mark.parametrize("place", ["far", pytest.param("larger", marks=pytest.mark.slow)])
def test_a_source_that_crosses_sounds_like_its_twin(place):
    tracks = []
    for away in (None, PLACES[place]):
        hall(away, True)
        cart = scenes.add("Cart", None)
        api.make_traveller(cart, "ANIMATED")
        hum(at(0, 0.4, 0.5)).parent = cart
        scenes.key(cart, "location", f1=(0.2, -2, 0.5), f49=(-0.2, 3, 0.5))
        scenes.camera(at(1.5, -3, 1.6))
        tracks.append(in_tenths(2.0))
    assert np.ptp(tracks[0]) > 6
    assert np.abs(tracks[1] - tracks[0]).max() < 1.0


def chain(*places, both_ways=True):
    """Rooms 6 m wide, each with its north wall's door leading to the next one's south wall."""
    for place in places:
        room(place)
    for a, b in pairwise(places):
        doors = api.add_portal(a @ at(0, 3), 1, 2), api.add_portal(b @ at(0, -3, turn=180), 1, 2)
        api.link(*doors, both_ways=both_ways)


def test_a_room_next_door_in_blender_is_as_far_as_its_chain_of_portals():
    chain(at(), at(50, turn=90), at(0, 70, 5), at(6.1))
    hum(at(6.1, 0, 1.6))
    assert heard(at(0, 0, 1.6)) == pytest.approx(in_the_open(at(0, 18), at()), abs=0.1)


def test_a_sound_comes_from_its_portal_and_not_from_its_place_or_its_image():
    chain(at(), at(30))
    hum(at(32.8, -2.8, 1.6))
    left, right = heard(at(1.5, 2, 1.6))
    assert left > right + 4


def test_a_one_way_link_is_heard_through_as_it_is_seen_through_and_fades_behind():
    chain(at(), at(30), both_ways=False)
    speaker = hum(at(30, 0, 1.6))
    assert heard(at(0, 0, 1.6)) == pytest.approx(in_the_open(at(0, 6), at()), abs=0.1)
    speaker.location.x = 0
    assert heard(at(30, 0, 1.6)).max() < -60
    steps = np.diff(walk((0, 2, 1.6), (0, 4, 1.6))[:15], axis=0)
    assert -4 < steps.min() < -1


def test_sectors_in_one_place_hear_each_other_only_through_their_portal():
    doors = []
    for name, door in (("A", at(0, 3)), ("B", at(0, -3, turn=180))):
        scenes.sector(name)
        room(at())
        doors.append(api.add_portal(door, 1, 2))
        if name == "A":
            camera = scenes.camera(at(0, 0, 1.6))
            for collection in camera.users_collection:
                collection.objects.unlink(camera)
            bpy.data.collections["A"].objects.link(camera)
    hum(at(0, 1, 1.6))
    assert heard().max() < -150
    api.link(*doors)
    assert heard() == pytest.approx(in_the_open(at(0, 7), at()), abs=0.1)


def test_a_warped_tunnel_is_as_long_as_it_is_inside():
    scenes.tunnel(2, stretch=5)
    hum(at(0, 3, 1.5))
    scenes.box((-1, -3, 0), (1, -2.9, 2.5))
    for low, high in (((-1.2, -3, 0), (-1, 0, 2.5)), ((1, -3, 0), (1.2, 0, 2.5))):
        scenes.box(low, high)
    scenes.box((-1.2, -3, 2.5), (1.2, 0, 2.7))
    assert heard(at(0, -1, 1.5)) == pytest.approx(in_the_open(at(0, 12), at()), abs=0.1)
    assert heard(at(0, 1, 1.5)) == pytest.approx(in_the_open(at(0, 6), at()), abs=0.1)


def test_sound_comes_up_through_a_hole_in_the_floor():
    room(at()), room(at(30))
    hole = api.add_portal(at(0, -0.5, 0, tilt=-90), 1, 1)
    api.link(hole, api.add_portal(at(30, 0.5, 3, tilt=90), 1, 1))
    hum(at(30, 0, 1))
    assert heard(at(0, 0, 2)) == pytest.approx(in_the_open(at(0, 4), at()), abs=0.1)
    left, right = heard(at(2, 0, 1.6))
    assert left > right + 3 and left > -45


def test_walls_take_more_from_high_notes_and_a_sealed_one_more_than_a_screen(tmp_path):
    losses = []
    for hertz in (200, 3000):
        scenes.new_scene()
        scenes.floor()
        api.add_speaker(at(0, 6, 1.5), sine_file(tmp_path / f"{hertz}.wav", hertz))
        clear = heard(at(0, 0, 1.5)).mean()
        scenes.box((-2, 2.5, 0), (2, 2.7, 4))
        screened = heard().mean()
        room(at(0, 6), half=2)
        losses.append((clear - screened, clear - heard().mean()))
    (low_screen, low_sealed), (high_screen, high_sealed) = losses
    assert 4 < low_screen < high_screen - 2 and low_screen + 6 < low_sealed < high_sealed - 6 < 70


def test_a_door_that_slides_shut_is_heard_to():
    chain(at(), at(300))
    hum(at(300, 0, 1.6))
    scenes.camera(at(0, 0, 1.6))
    door = scenes.box((-3, 2.6, 0), (3, 2.7, 3))
    scenes.key(door, "location", f1=(0, 0, -5), f13=(0, 0, 0))
    levels = in_tenths(1.5)[:, 0]
    assert levels[0] - levels[-1] == pytest.approx(15, abs=1.5) and np.diff(levels).max() < 0.1


def test_a_room_next_door_stays_far_when_the_door_on_the_way_is_shut():
    chain(at(), at(50, turn=90), at(6.1))
    scenes.box((-3, 2.6, 0), (3, 2.7, 3))
    hum(at(6.1, 0, 1.6))
    assert in_the_open(at(0, 12), at()) - heard(at(0, 0, 1.6)) == pytest.approx((15, 15), abs=1.5)


def test_the_real_floor_plan_is_heard_by_way_of_its_doors(floor_plan_path):
    scenes.floor_plan(floor_plan_path)
    hum(at(12, -2, 1.2))
    bpy.context.scene.camera = None
    way = api.find_path((2, -2, 0), (12, -2, 0))
    middles = [(a + b) / 2 for leg in way.legs for a, b in pairwise(leg)]
    levels = [heard(at(x, y, 1.6)).max() for x, y, _ in ((2, -2, 0), *middles)]
    assert np.diff(levels).min() > -1.0 and levels[-1] > levels[0] + 3
    assert 0 < in_the_open(at(0, 6), at())[0] - levels[0] < 10


def test_a_shut_door_muffles_a_portal_and_a_speaker_may_hang_on_a_wall():
    chain(at(), at(300))
    hum(at(300, 3, 1.6))
    clear = heard(at(0, 0, 1.6))
    assert clear == pytest.approx(in_the_open(at(0, 9), at()), abs=0.1)
    scenes.box((-3, 2.6, 0), (3, 2.7, 3))
    assert clear - heard() == pytest.approx((15, 15), abs=1.5)
