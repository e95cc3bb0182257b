"""The checkout against the release in two real windows: Play, and moving an object."""

import itertools
import shutil
import statistics
import sys
import tempfile
import time
from contextlib import ExitStack
from functools import partial
from pathlib import Path

import bpy
import gothrough
from driver import Window
from gothrough import api
from gothrough.devtools import benchmarking, release
from gothrough.devtools.scripts.bench_cases import furnished_floor_plan
from gothrough.devtools.system import ROOT
from gothrough.gothrough_addon.bench import table, worlds
from gothrough.gothrough_addon.edit.recipes.model import place

SAMPLES = "three-corner-room", "infinite-corridor", "house-of-mirrors"
#: Frames of Play that pass untimed with no budget, and while the budget learns what they cost.
UNSTEADY, LEARNING = 2, 10


def hall():
    worlds.cluttered_hall(3000)
    bpy.context.scene.camera = api.add_player(place(0.1, 1.0)).children[0]


def pictures(window, count):
    """Wait for so many. Asking often would slow the window down."""
    deadline = time.monotonic() + 30 + 3 * count
    while len(found := window.run("return stopwatch.pictures")) < count:
        assert time.monotonic() < deadline, f"Only {len(found)} of {count} pictures were drawn"
        time.sleep(0.2)
        assert "Traceback" not in (printed := window.output()), printed
    return found


def open_in(window, path):
    """Look through the scene's camera, with no budget: both versions then draw the same."""
    copy = shutil.copy(path, window.folder)
    window.run(f"bpy.ops.wm.open_mainfile(filepath={copy!r}, load_ui=False)")
    window.run("""
        scene = window.scene = bpy.data.scenes["Measured"]
        scene.gothrough.frame_budget, scene.gothrough.light.in_viewport = 0, False
        scene.camera = scene.camera or next(o for o in scene.objects if o.type == "CAMERA")
        space.shading.type = "SOLID"
    """)
    window.run("""
        space.region_3d.view_perspective = "PERSP"
        space.region_3d.view_matrix = window.scene.camera.matrix_world.normalized().inverted()
    """)
    window.settle()


def edit(windows, count, is_fast):
    """For each window, the milliseconds from moving one object to the next picture."""
    for window in windows:
        window.run(f"window.scene.gothrough.light.in_viewport = {is_fast}")
        window.settle()
    name, taken = windows[0].run("return stopwatch.nearest_object()"), [[] for _ in windows]
    for turn in range(1 + count):
        for window, found in zip(windows, taken, strict=True):
            window.run(f"stopwatch.start(); objects[{name!r}].location.z += {0.01 * (-1) ** turn}")
            found.append(1e3 * pictures(window, 1)[0][0])
            window.settle()
    return [statistics.median(found[1:]) for found in taken]


def frame_times(window, skipped, count):
    """The median milliseconds from one picture to the next: by the clock, and of the thread."""
    steady = pictures(window, skipped + count + 1)[skipped:]
    return [
        1e3 * statistics.median(b - a for a, b in itertools.pairwise(clock))
        for clock in zip(*steady, strict=True)
    ]


def play(window, count):
    window.run('stopwatch.start(); bpy.ops.gothrough.play("INVOKE_DEFAULT")')
    first = 1e3 * pictures(window, 1)[0][0]
    wall, cpu = frame_times(window, UNSTEADY, count)
    views = window.run("""
        window.scene.gothrough.property_unset("frame_budget")
        stopwatch.start()
        return playing.picture.statistics.views
    """)
    fitted, _ = frame_times(window, LEARNING, count)
    kept = window.run("return playing.picture.statistics.views")
    window.key("Escape")
    window.until("return playing is None")
    window.run("window.scene.gothrough.frame_budget = 0")
    window.settle()
    return first, views, wall, cpu, kept, fitted


def start(stack, source):
    folder = Path(stack.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True)))
    shutil.copy(Path(__file__).with_name("stopwatch.py"), folder)
    window = Window(folder, source=source)
    stack.callback(window.close)
    window.run("import stopwatch; globals()['stopwatch'] = stopwatch")
    # With more samples Blender draws each change several times over.
    window.run('bpy.context.preferences.system.viewport_aa = "FXAA"')
    window.move(400, 500)
    return window


def measure_scene(windows, build, count):
    """The rows of the two tables, each figure as the release's and then the checkout's."""
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    build()
    bpy.context.scene.name = "Measured"
    with tempfile.TemporaryDirectory() as folder:
        bpy.ops.wm.save_as_mainfile(filepath=f"{folder}/scene.blend")
        for window in windows:
            open_in(window, f"{folder}/scene.blend")
    # In a designer's order, so that Play finds nothing of the scene uploaded for `fast`.
    solid = edit(windows, count, is_fast=False)
    played = zip(*(play(window, count) for window in windows), strict=True)
    played = ["{:.0f} → {:.0f}".format(*pair) for pair in played]
    fast = edit(windows, count, is_fast=True)
    return played, ["{:.0f} → {:.0f}".format(*pair) for pair in (solid, fast)]


def measure(options):
    gothrough.register()
    scenes = {f"`{name}`": partial(api.load_sample, name) for name in SAMPLES}
    if options.floor_plan is not None:
        scenes["Furnished floor plan"] = partial(furnished_floor_plan, options.floor_plan)
    scenes["Hall of 3,000 boxes"] = hall
    plays, edits = [], []
    with ExitStack() as stack:
        windows = [start(stack, source) for source in (release.unpacked(), ROOT)]
        print("Compiling the common shaders", file=sys.stderr)
        measure_scene(windows, partial(api.load_sample, SAMPLES[0]), 1)
        for name, build in benchmarking.chosen(scenes.items(), options.scene):
            played, edited = measure_scene(windows, build, options.frames)
            plays.append([name, *played])
            edits.append([name, *edited])
        version, width, height = windows[1].run(
            "return bpy.app.version_string, region.width, region.height"
        )
    header = (
        "First frame ms",
        "Views",
        "Frame ms",
        "CPU ms",
        "Views in budget",
        "Frame ms in budget",
    )
    return {
        "window-machine": f"Blender {version}; a viewport of {width}×{height}.",
        "window-play": table.markdown(("Play", *header), plays),
        "window-edit": table.markdown(("Moving one object", "Solid ms", "Fast look ms"), edits),
    }


if __name__ == "__main__":
    benchmarking.main(measure)
