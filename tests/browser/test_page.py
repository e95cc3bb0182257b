"""The page's picture, its screens, and what may go wrong in a browser."""

import bpy
import material_chart
import numpy as np
import pages
import pilots
import pytest
import scenes
from edges import wrong_inside
from gothrough import api
from node_trees import shade
from pictures import SIZE, differing, graded_shot
from scenes import AWAY, at

pytestmark = pytest.mark.browser
slow = pytest.mark.slow
HOSTILE = '</script><img src=x onerror="alert(1)">$title'


def as_fast(page, size=SIZE, **options):
    found = page.picture(size, camera="Camera", **options)
    return wrong_inside(found, graded_shot(size=size, **options))


def test_a_cut_hall_looks_as_in_fast_and_not_as_at_depth_zero(open_page):
    scenes.hall(AWAY, door=True)
    scenes.camera(at(0.3, -2, 1.5, turn=10))
    page = open_page()
    assert as_fast(page) < 0.001
    assert as_fast(page, depth=0) < 0.001
    assert differing(*(page.picture(SIZE, camera="Camera", depth=n) for n in (0, 1))) > 0.05


def test_the_screen_shows_the_level_once_it_is_played(open_page):
    scenes.hall(AWAY)
    api.add_player(at(0, -2))
    page = open_page(before=pilots.CLOCK)
    pilots.Keys(page).start().wait(0.01)
    shown = page.screenshot()
    assert wrong_inside(shown, page.picture(shown.shape[1::-1])) < 0.01


@slow
def test_node_materials_look_as_in_fast(open_page):
    scenes.sky((0.3, 0.3, 0.3))
    for number, (name, build) in enumerate(list(material_chart.typical().items())[::3]):
        shade(material_chart.dome(at(number % 6 - 2.5, number // 6 - 1.5)), build, name)
    scenes.camera(at(0, 0, 5, tilt=-90))
    assert as_fast(open_page(), (480, 320)) < 0.01


@slow
def test_baked_light_looks_as_in_fast(open_page):
    scenes.hall(AWAY, lit=True)
    scenes.box((-1, 2, 2.8), (1, 4, 2.9), (9, 8, 6), AWAY)
    scenes.camera(at(0.3, -3, 1.5))
    unbaked = graded_shot()
    api.bake_light(samples=8, texel=0.3)
    assert differing(graded_shot(), unbaked) > 0.3
    assert as_fast(open_page()) < 0.01


def test_names_and_messages_stay_text_and_no_path_is_in_the_page(open_page, tmp_path):
    scenes.floor().name = bpy.context.scene.name = HOSTILE
    api.add_rule(api.add_player(at()), "START", "MESSAGE", text=HOSTILE)
    page = open_page(before=pilots.CLOCK)
    assert page.tab.title() == page.tab.locator("h1").inner_text() == HOSTILE
    pilots.Keys(page).start().wait(0.1)
    assert page.tab.locator(".message").inner_text() == HOSTILE
    assert page.tab.locator("img").count() == 0
    (path,) = tmp_path.glob("*.html")
    assert path.stat().st_size < 3e6


@slow
def test_with_no_webgl_2_the_page_says_so(browser, tmp_path):
    scenes.floor()
    none = "HTMLCanvasElement.prototype.getContext = () => null"
    page = pages.Page(browser, pages.publish(tmp_path), none, ready=False)
    page.run("await gothrough.ready.catch(() => {})")
    assert "WebGL 2" in page.tab.locator("#loading").inner_text()
    page.close()


@slow
def test_a_lost_context_a_hidden_tab_and_a_new_size_are_recovered_from(open_page):
    api.load_sample("flashlight")
    page = open_page(before=pilots.CLOCK)
    pilot, before = pilots.Keys(page).start(), page.picture(SIZE)
    page.run("""const canvas = document.querySelector("canvas");
        window.next = (name) => new Promise((done) => canvas.addEventListener(name, done));
        window.loser = canvas.getContext("webgl2").getExtension("WEBGL_lose_context");
        loser.loseContext(); await next("webglcontextlost");""")
    assert "taken the graphics away" in page.tab.get_by_role("dialog").inner_text()
    page.run('loser.restoreContext(); await next("webglcontextrestored")')
    assert differing(page.picture(SIZE), before) == 0

    pilot.start()
    page.tab.keyboard.down("w")
    page.run("""Object.defineProperty(document, "hidden", {value: true, configurable: true});
        document.dispatchEvent(new Event("visibilitychange")); delete document.hidden;""")
    assert page.run("return gothrough.paused")
    place = pilot.matrix("Player")
    pilot.start().wait(0.4)
    assert np.allclose(pilot.matrix("Player"), place, atol=0.01)

    page.tab.set_viewport_size({"width": 200, "height": 400})
    page.until("innerWidth == 200")
    shape = page.image("pump(0); return document.querySelector('canvas').toDataURL()").shape
    assert shape[0] / shape[1] == pytest.approx(2, abs=0.05)


@slow
def test_a_hosts_mistake_is_named(open_page):
    scenes.floor()
    page = open_page()
    for call, words in (("position('Ghost')", "Ghost"), ("step(NaN)", "dt"), ("turn('a')", "yaw")):
        assert words in page.run(f"try {{ gothrough.{call} }} catch (e) {{ return e.message }}")
