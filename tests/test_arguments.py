"""Bad arguments raise a `ValueError` that names the cause, and change nothing."""

import math
from pathlib import Path

import bpy
import gothrough
import pytest
import scenes
from gothrough import api
from mathutils import Matrix
from scenes import at


def named(name):
    return bpy.data.objects[name]


def in_simulation(call):
    with api.simulate() as sim:
        call(sim)


def removed():
    obj = scenes.add("Gone", None)
    bpy.data.objects.remove(obj)
    return obj


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: api.add_portal(at(), width=0), "width must be from"),
        (lambda: api.add_portal(at(), height=math.nan), "height must be a finite number"),
        (lambda: api.add_portal("here"), "4×4 matrix"),
        (lambda: api.add_portal(Matrix.Identity(3)), "4×4 matrix"),
        (lambda: api.add_portal(at(), name=3), "name must be text"),
        (lambda: api.add_player(Matrix.Scale(0, 4)), "scale of zero"),
        (lambda: api.make_portal(named("Box")), '"Box" cannot be a portal: it is not flat'),
        (lambda: api.make_portal(named("Player Eye")), "is not a mesh"),
        (lambda: api.make_portal(None), "must be a Blender object"),
        (lambda: api.make_portal(removed()), "has been removed"),
        (lambda: api.link(named("Portal"), named("Box")), '"Box" is not a portal'),
        (lambda: api.unlink(named("Box")), '"Box" is not a portal'),
        (lambda: api.destination("Portal"), "must be a Blender object"),
        (lambda: api.make_traveller(named("Box"), "GHOST"), "kind must be one of"),
        (lambda: api.make_traveller(named("Portal")), "is a portal"),
        (lambda: api.make_renderer(named("Box")), '"Box" is not a camera'),
        (lambda: api.load_sample("../api"), 'no sample "../api"'),
        (lambda: api.render(camera=named("Box")), '"Box" is not a camera'),
        (lambda: api.render(engine="warp"), "engine must be one of"),
        (lambda: api.render(size=(8193, 10)), "limit of 8192"),
        (lambda: api.render(size=(10, 0)), "height must be from 1"),
        (lambda: api.render(size=(1.5, 2)), "whole number"),
        (lambda: api.render(size=7), "a width and a height"),
        (lambda: api.render(depth=129), "limit of 128"),
        (lambda: api.render(depth=-1), "depth must be from 0"),
        (lambda: in_simulation(lambda sim: sim.step(-1)), "dt must be from 0"),
        (lambda: in_simulation(lambda sim: sim.step(math.inf)), "dt must be a finite"),
        (lambda: in_simulation(lambda sim: sim.control(forward=2)), "forward must be from -1"),
        (lambda: in_simulation(lambda sim: sim.turn(math.nan)), "yaw must be a finite"),
        (lambda: in_simulation(lambda sim: sim.velocity(named("Box"))), "not a player or prop"),
        (
            lambda: in_simulation(lambda sim: sim.set_velocity(named("Player"), (0, math.nan, 0))),
            'velocity of "Player" must be three finite numbers',
        ),
        (lambda: in_simulation(lambda _: in_simulation(print)), "already running"),
    ],
)
def test_bad_arguments(call, message):
    api.add_portal(at())
    api.add_player(at(0, -3))
    scenes.box((0, 0, 0), (1, 1, 1))
    before = scenes.census()
    with pytest.raises(ValueError, match=message):
        call()
    assert scenes.census() == before


def test_a_scene_with_no_camera_or_player():
    with pytest.raises(ValueError, match="has no camera"):
        api.render()
    with pytest.raises(ValueError, match="has no player"):
        in_simulation(lambda sim: sim.control(forward=1))


def test_a_panoramic_camera_is_refused():
    scenes.camera().data.type = "PANO"
    with pytest.raises(ValueError, match="perspective or orthographic"):
        api.render()


def test_the_size_defaults_to_the_scenes():
    scenes.camera()
    settings = bpy.context.scene.render
    settings.resolution_x, settings.resolution_y, settings.resolution_percentage = 200, 100, 50
    assert api.render().pixels.shape == (50, 100, 4)
    assert api.render(size=(1, 1)).pixels.shape == (1, 1, 4)


def test_registering_twice_is_harmless_and_unregistering_leaves_no_handler():
    def handlers():
        lists = (getattr(bpy.app.handlers, name) for name in dir(bpy.app.handlers))
        found = (f for each in lists if isinstance(each, list) for f in each)
        return [f for f in found if f.__module__.startswith("gothrough")]

    once = handlers()
    gothrough.register()
    assert handlers() == once != []
    gothrough.unregister()
    assert handlers() == []


def test_the_example_in_the_docs_runs():
    page = (Path(__file__).parents[1] / "docs" / "scripting.md").read_text(encoding="utf-8")
    names = {}
    exec(page.split("```python")[1].split("```")[0], names)
    assert names["crossing"].entry.name == "Far End"
