"""The page under real keys, fingers, a gamepad and an emulated headset."""

import math

import numpy as np
import pilots
import pytest
import scenes
from edges import wrong_inside
from gothrough import api
from gothrough.gothrough_addon.library.samples import tour_of
from pictures import differing
from scenes import AWAY, at

pytestmark = [pytest.mark.browser, pytest.mark.slow]
SMALL = {"viewport": {"width": 400, "height": 225}}
EYES = "pump(0); pump(0); return document.querySelector('canvas').toDataURL()"


def solve(name, pilot_class, open_page, **options):
    tour = tour_of(api.load_sample(name))
    pilot = pilot_class(open_page(**SMALL, **options)).start()
    assert not pilot.finished
    tour(pilot)
    assert pilot.finished
    return pilot.page


@pytest.mark.parametrize("name", ["plate-and-crate", "shy-statue", "follow-the-bell"])
def test_a_puzzle_is_finished_by_keys(name, open_page):
    page = solve(name, pilots.Keys, open_page, before=pilots.CLOCK)
    assert "Finished in 0:" in page.tab.get_by_role("dialog").inner_text()
    page.tab.get_by_role("button", name="Start again").click()
    page.until("!gothrough.finished && !gothrough.paused")


def test_a_puzzle_is_finished_by_touch(open_page):
    phone = {"has_touch": True, "is_mobile": True}
    solve("plate-and-crate", pilots.Fingers, open_page, before=pilots.CLOCK, **phone)


def test_a_puzzle_is_finished_in_a_headset(open_page):
    solve("plate-and-crate", pilots.Headset, open_page, before=pilots.emulated_headset())


def in_headset(open_page, away, y):
    scenes.new_scene()
    scenes.hall(away)
    api.add_player(at(0, y))
    return pilots.Headset(open_page(before=pilots.emulated_headset(), **SMALL)).start()


def test_each_eye_sees_the_uncut_hall_while_the_head_really_walks_through(open_page):
    cut, whole = (in_headset(open_page, away, -0.06) for away in (AWAY, None))
    for pilot in (cut, whole):
        pilot.turn(math.radians(70), 0)
    for step in range(25):
        for pilot in (cut, whole):
            pilot.place(0, 0.005 * step)
            pilot.page.run("device.controllers.right.position.set(-0.3, 1.55, -0.04)")
        found, expected = (pilot.page.image(EYES) for pilot in (cut, whole))
        assert differing(*np.hsplit(expected, 2)) > 0.005
        assert wrong_inside(found, expected) < 0.001, step
    assert np.allclose(cut.matrix("Player")[:3, 3], (AWAY @ at(0, 0.06)).translation, atol=0.01)


def test_the_right_stick_snaps_and_teleports_through_a_portal(open_page):
    pilot = in_headset(open_page, AWAY, -1.0)
    pilot.stick("right", -1, 0, 1.0)
    assert pilot.matrix("Player")[:2, 1] == pytest.approx((-0.5, 0.866), abs=1e-3)
    pilot.stick("right", 1, 0, 0.1)
    pilot.turn(0, -math.atan2(1.65, 3))
    pilot.stick("right", 0, -1, 0.1)
    assert np.allclose(pilot.matrix("Player")[:3, 3], (AWAY @ at(0, 2)).translation, atol=0.05)


def test_a_gamepad_starts_the_level_and_walks(open_page):
    scenes.hall(AWAY)
    api.add_player(at(0, -1))
    pad = """window.pad = {mapping: "standard", axes: [0, 0, 0, 0],
      buttons: Array.from({length: 16}, () => ({pressed: false}))};
    navigator.getGamepads = () => [null, pad];"""
    pilot = pilots.Pilot(open_page(before=pilots.CLOCK + pad, **SMALL))
    pilot.page.run("pad.buttons[9].pressed = true; pump(0); pad.axes[1] = -1")
    pilot.wait(1)
    assert pilot.matrix("Player")[0, 3] > 30


def test_on_its_own_clock_the_page_locks_the_pointer_looks_walks_and_pauses(open_page):
    scenes.hall(AWAY)
    api.add_player(at(0, -1))
    page = open_page(**SMALL)
    page.tab.get_by_role("button", name="Play").click()
    page.until("document.pointerLockElement && !gothrough.paused")
    page.tab.keyboard.down("w")
    page.until("gothrough.position('Player')[0] > 30")
    page.tab.keyboard.up("w")
    ahead = page.run("return gothrough.matrix('Player')[4]")
    page.tab.mouse.move(390, 100, steps=4)
    page.until(f"Math.abs(gothrough.matrix('Player')[4] - {ahead}) > 0.01")
    page.tab.keyboard.press("p")
    page.until("gothrough.paused && !document.pointerLockElement")
    assert page.tab.get_by_role("button", name="Go on").is_visible()
