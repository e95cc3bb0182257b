"""The published page's frames, script time and memory: `python3 dev.py bench-page`."""

import os
import statistics
import sys
import tempfile
import time
from pathlib import Path

import bpy
import gothrough
import pages
import pilots
from gothrough import api
from gothrough.gothrough_addon.settings import properties

SIZE, ROUNDS, MINUTES = (640, 360), 15, 10
#: A frame of the game loop. Reading a pixel waits for the rasteriser.
FRAME = """
const gl = document.querySelector("canvas").getContext("webgl2"), started = realNow();
gothrough.turn(given, 0);
pump(1 / 60);
const script = realNow() - started;
gl.readPixels(0, 0, 1, 1, gl.RGBA, gl.UNSIGNED_BYTE, new Uint8Array(4));
return [script, realNow() - started];
"""
CLOCKS = f"window.realNow = performance.now.bind(performance);{pilots.CLOCK}"


def opened(browser, folder, name, depth=None, size=SIZE):
    scene = api.load_sample(name)
    if depth is not None:
        properties.renderer(scene.camera).depth = depth
    viewport = dict(zip(("width", "height"), size, strict=True))
    page = pages.Page(browser, pages.publish(folder), CLOCKS, viewport=viewport)
    pilots.Keys(page).start()
    for _ in range(60):
        page.run(FRAME, 0)
    return page


def medians(*measures):
    """They take turns."""
    rounds = [[each(0.002 * (-1) ** n) for each in measures] for n in range(ROUNDS)]
    return [statistics.median(column) for column in zip(*rounds, strict=True)]


def depths(browser, folder):
    deep, flat = (opened(browser, folder, "infinite-corridor", n) for n in (32, 0))
    a, b = medians(*(lambda turn, page=page: page.run(FRAME, turn)[1] for page in (deep, flat)))
    views = [page.run("return gothrough.statistics.views") for page in (deep, flat)]
    print(f"Corridor, depth 32 over 0: {a / b:.2f} ({a:.1f} and {b:.1f} ms; {views} views)")
    deep.close()
    flat.close()


def script_time(browser, folder, name):
    page = opened(browser, folder, name)
    with api.simulate() as sim:

        def in_blender(turn):
            started = time.thread_time()
            sim.turn(turn)
            sim.step(1 / 60)
            api.render(size=SIZE)
            return 1000 * (time.thread_time() - started)

        in_blender(0)
        ours, theirs = medians(lambda turn: page.run(FRAME, turn)[0], in_blender)
    print(f"{name}, script over Python: {ours / theirs:.2f} ({ours:.1f} and {theirs:.1f} ms)")
    page.close()


def memory(browser, folder):
    """Ten minutes of the level's time, at four frames a second."""
    page = opened(browser, folder, "looping-slope", size=(96, 54))
    wire, heaps, buffers = page.context.new_cdp_session(page.tab), [], []
    page.tab.keyboard.down("w")
    for _ in range(MINUTES):
        page.run("for (let n = 0; n < 240; n++) pump(0.25)")
        wire.send("HeapProfiler.collectGarbage")
        usage = wire.send("Runtime.getHeapUsage")
        heaps.append((usage["usedSize"] + usage.get("backingStorageSize", 0)) / 2**20)
        buffers.append(page.run("const s = gothrough.statistics; return s.geometries + s.textures"))
    print(f"Memory, minute {MINUTES} over 2: {heaps[-1] / heaps[1]:.3f} ({heaps[1]:.1f} MiB)")
    print(f"Buffers and textures: {buffers[1]} and {buffers[-1]}")
    page.close()


def main():
    gothrough.register()
    with tempfile.TemporaryDirectory() as scratch, pages.chromium() as browser:
        folder = Path(scratch)
        bpy.ops.wm.read_homefile(use_empty=True)
        print(f"An empty level: {pages.publish(folder).stat().st_size / 1e6:.2f} MB")
        depths(browser, folder)
        for name in ("infinite-corridor", "house-of-mirrors", "three-corner-room", "momentum-lab"):
            script_time(browser, folder, name)
        memory(browser, folder)


if __name__ == "__main__":
    main()
    sys.stdout.flush()
    os._exit(0)
