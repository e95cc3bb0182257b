"""A character that follows a leader."""

import itertools

import numpy as np
import pytest
import scenes
from gothrough import api
from gothrough.gothrough_addon.core.geometry import maps
from gothrough.gothrough_addon.core.navigation import follower as following
from gothrough.gothrough_addon.core.physics import step
from gothrough.gothrough_addon.core.physics.character import CharacterController
from gothrough.gothrough_addon.core.physics.collision_world import CollisionWorld
from gothrough.gothrough_addon.core.physics.walking_capsule import CharacterSettings
from gothrough.gothrough_addon.sync.cache import current_level
from scenes import AWAY, HOME, at, box
from walkable_levels import room, there

pytestmark = pytest.mark.once

GRAVITY = np.array((0, 0, -9.81))


def tick(character, world):
    """Gives the passages taken."""
    return step.tick([character], world, GRAVITY).steps[character].taken


class Chase:
    def __init__(self, start):
        corners = maps.box_corners(np.array((-0.3, -0.3, 0)), np.array((0.3, 0.3, 1.8)))
        self.character = CharacterController(
            1, maps.translation(start), corners, CharacterSettings()
        )
        self.follower = following.Follower()
        self.entries, self.efforts, self.speeds = [], [], []
        self.look()

    def look(self):
        level = current_level()
        self.world = CollisionWorld(level.geometry.static, level.portals.passages)

    def run(self, places):
        """One tick for each place of the leader."""
        for place in places:
            before = self.follower.effort
            self.follower.steer(self.world, GRAVITY, self.character, maps.translation(place))
            self.efforts.append(self.follower.effort - before)
            self.speeds.append(self.character.control.forward)
            portals = current_level().roles.portals
            self.entries += [portals[p.entry_key] for p in tick(self.character, self.world)]
        return self

    def wait(self, place, seconds):
        return self.run([place] * round(60 * seconds))

    def gap(self, place):
        return maps.length(self.character.pivot - place) / self.character.scale


def along(path, speed=2.5):
    for leg in path.legs:
        for a, b in itertools.pairwise(leg):
            yield from np.linspace(a, b, max(round((b - a).length / speed * 60), 1))


def test_it_comes_through_a_door_stops_short_and_then_plans_no_more():
    near, _ = scenes.hall(AWAY, door=True)
    goal = there(0, 5)
    chase = Chase((-1.4, -4, 0)).wait(goal, 6)
    assert chase.entries == [near]
    assert chase.gap(goal) == pytest.approx(1.5, abs=0.1)
    assert not any(chase.efforts[-60:] + chase.speeds[-60:])
    assert np.array_equal(Chase((-1.4, -4, 0)).wait(goal, 6).character.pose, chase.character.pose)


@pytest.mark.slow
def test_it_keeps_up_with_a_leader_through_the_real_floor_plan(floor_plan_path):
    scenes.floor_plan(floor_plan_path)
    goal = (11.8, -11.3, 0)
    path = api.find_path((3, -2, 0), goal)
    chase = Chase((2, -2, 0)).run(along(path))
    assert np.mean(chase.speeds) > 0.75
    chase.wait(goal, 2)
    assert chase.entries == path.portals
    assert chase.gap(goal) == pytest.approx(1.5, abs=0.2)
    assert np.mean(chase.efforts) < following.TICK_EFFORT
    assert max(chase.efforts) < 15 * following.TICK_EFFORT


def test_it_shrinks_and_keeps_a_gap_of_its_own_size():
    room()
    room(AWAY)
    api.link(api.add_portal(at(0, 3)), api.add_portal(AWAY @ at(0, 3), 0.25, 0.5), both_ways=False)
    chase = Chase((2, 0, 0)).wait(there(1, 2), 4)
    assert chase.character.scale == pytest.approx(0.25)
    assert chase.gap(there(1, 2)) == pytest.approx(1.5, abs=0.1)


def test_it_drops_off_a_ledge_and_through_a_portal_in_the_floor():
    room(height=6)
    room(AWAY)
    box((-3, -3, 0), (3, -2, 2))
    hole = api.add_portal(at(0, 1, tilt=-90), 1.5, 1.5)
    api.link(hole, api.add_portal(AWAY @ at(0, 3), 1.5, 1.5), both_ways=False)
    chase = Chase((2, -2.5, 2)).wait(there(-2.5, -2.5), 8)
    assert chase.entries == [hole]
    assert chase.gap(there(-2.5, -2.5)) == pytest.approx(1.5, abs=0.1)


@pytest.mark.slow
def test_it_waits_while_there_is_no_way_and_heeds_a_changed_link():
    other = at(-30, 0, 0)
    for place in (HOME, AWAY, other):
        room(place, 2)
    door, right, wrong = (api.add_portal(place @ at(0, 2)) for place in (HOME, AWAY, other))
    chase = Chase((0, -1.5, 0)).wait(there(0, -1), 1.5)
    assert chase.follower.lost
    assert chase.gap((0, -1.5, 0)) < 1e-3

    api.link(door, right)
    chase.look()
    while chase.character.pivot[1] < 0 and len(chase.speeds) < 400:
        chase.run([there(0, -1)])
    assert not chase.follower.lost
    api.link(door, wrong)
    chase.look()
    assert chase.wait(there(0, -1), 2).entries == []

    api.link(door, right)
    chase.look()
    assert chase.wait(there(0, -1), 4).entries == [door]
