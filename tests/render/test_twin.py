"""A hall that is cut in two and joined by portals looks like the same hall uncut."""

import bpy
import pytest
import scenes
from gothrough import api
from pictures import differing, longest_line, share, shot, wrong
from scenes import AWAY, HOME, MAGENTA, at

ENGINES = ["fast", "solid"]
DISTANCES = (3.0, 1.0, 0.3, 0.1, 0.03, 0.01, 0.001)


def twins(eyes, engine, lens=24.0, away=AWAY, size=(240, 160), extra=None, **hall):
    """For each eye, given in the uncut hall, the cut hall's picture and the uncut one's."""
    found = []
    for far in (away, None):
        scenes.new_scene()
        scenes.hall(far, **hall)
        if extra:
            extra(far or HOME)
        found.append([])
        for eye in eyes:
            scenes.camera(far @ eye if far and eye.translation.y > 0 else eye, lens)
            found[-1].append(shot(engine, size))
    return list(zip(*found, strict=True))


def worst(pairs):
    return max(differing(*pair) for pair in pairs)


def approach(side):
    return [at(0.31, side * d, 1.47, turn=(side > 0) * 180 + 13, tilt=-9) for d in DISTANCES]


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("door", [False, True], ids=["open", "door"])
@pytest.mark.parametrize("side", [-1, 1], ids=["near", "far"])
def test_from_three_metres_to_one_millimetre(engine, door, side):
    assert worst(twins(approach(side), engine, door=door)) < 0.01


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("side", [-1, 1], ids=["near", "far"])
def test_it_fails_without_the_link(engine, side):
    def unlink(_far):
        for obj in bpy.context.scene.objects:
            if obj.name.startswith(("Near", "Far")):
                api.unlink(obj)

    assert min(differing(*pair) for pair in twins(approach(side), engine, extra=unlink)) > 0.2


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("turn", [0, 180, 90, -90, 50], ids=lambda turn: f"turned{turn}")
def test_the_eye_crosses_in_millimetre_steps(engine, turn):
    eyes = [at(0.2, mm / 1000, 1.5, turn=turn + 0.3, tilt=-15) for mm in range(-3, 4)]
    pairs = twins(eyes, engine)
    assert worst(pairs) < 0.01
    assert max(share(cut, MAGENTA) for cut, _ in pairs) == 0


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("lens", [18, 35, 85])
@pytest.mark.parametrize("size", [(200, 200), (320, 90), (91, 257)], ids=str)
def test_any_lens_and_shape_of_picture(engine, lens, size):
    assert worst(twins([at(0.5, -4, 1.5, turn=9)], engine, lens, size=size, door=True)) < 0.01


@pytest.mark.parametrize("engine", ENGINES)
def test_grazing_and_with_a_corner_behind_the_eye(engine):
    eyes = [
        at(-1.8, -0.05, 1.4, turn=-86),
        at(0, -0.4, 1.4, turn=75, roll=20),
        at(1.5, -0.2, 0.3, turn=110, tilt=40),
        at(0, -0.3, 1.6, tilt=-80),
    ]
    assert worst(twins(eyes, engine, lens=18)) < 0.01


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("door", [False, True], ids=["open", "door"])
def test_no_line_along_any_edge(engine, door):
    eyes = [at(0, -4, 1.5), at(0, -3, 1.1), at(0.9, -2.5, 1.7, turn=20, tilt=-12, roll=4)]
    for cut, whole in twins(eyes, engine, size=(640, 480), door=door):
        assert share(cut, MAGENTA) == 0
        assert longest_line(wrong(cut, whole, by=64)) < 6


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    "away",
    [at(3000, -2000, 100, turn=33), at(9, 30, 2, turn=20, tilt=70, roll=40)],
    ids=["distant", "tilted"],
)
def test_wherever_the_far_half_is(engine, away):
    assert worst(twins(approach(-1) + approach(1)[:5], engine, away=away)) < 0.01


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("scale", [0.25, 3.0])
def test_a_larger_or_smaller_far_half_looks_the_same(engine, scale):
    away = AWAY @ HOME.Scale(scale, 4)
    assert worst(twins(approach(-1), engine, away=away)) < 0.01


@pytest.mark.parametrize("engine", ENGINES)
def test_a_parallel_camera(engine):
    def parallel(_far):
        data = scenes.camera().data
        data.type, data.ortho_scale = "ORTHO", 2.5

    eyes = [at(0.2, -3, 1.5, turn=7, tilt=-4), at(0, -0.8, 1.5, turn=25, tilt=-6)]
    assert worst(twins(eyes, engine, extra=parallel)) < 0.01


def test_a_sun_with_no_shadow_has_no_seam_when_the_far_half_is_only_moved():
    def sun(_far):
        light = bpy.data.lights.new("Sun", "SUN")
        light.energy, light.use_shadow = 2.0, False
        scenes.add("Sun", light, at(turn=30, tilt=40))

    pairs = twins(approach(-1), "fast", away=at(50, 20, 0), lit=True, extra=sun)
    assert max(differing(*pair, by=4) for pair in pairs) < 0.01


@pytest.mark.once
@pytest.mark.slow
def test_eevee():
    def quick(_far):
        bpy.context.scene.eevee.taa_samples = 4

    eyes = [
        at(0.3, -3, 1.5, turn=12),
        at(0.3, -0.3, 1.5, turn=60, tilt=-10),
        at(0.3, 0.001, 1.5, turn=150),
    ]
    pairs = twins(eyes, "eevee", size=(200, 120), extra=quick)
    # EEVEE's filter blurs each edge over three pixels, and the warp blurs it a little more.
    assert max(differing(*pair, by=48) for pair in pairs) < 0.02
    assert max(share(cut, MAGENTA) for cut, _ in pairs) == 0
