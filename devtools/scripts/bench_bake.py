"""How a bake's time and memory grow with the level's area, and how soon too much is refused."""

import contextlib
import itertools
import os
import resource
import sys
import time

import bpy
import gothrough
from gothrough import api
from gothrough.gothrough_addon.errors import UserError
from gothrough.gothrough_addon.output.lightmaps import receivers
from gothrough.gothrough_addon.sync.cache import current_level
from mathutils import Matrix

ROOMS, SAMPLES, TEXEL = (2, 8, 32), 16, 0.15
#: The most that the cost of a square metre may rise from one size to the next.
SLACK = 1.15


def build(rooms: int) -> None:
    """A ring of rooms that portals join, each with a block and a lamp."""
    bpy.ops.wm.read_factory_settings(use_empty=True)
    doors = []
    for number in range(rooms):
        x, y = 12.0 * (number % 8), 12.0 * (number // 8)
        bpy.ops.mesh.primitive_cube_add(location=(x, y, 1.5), scale=(3.0, 3.0, 1.5))
        bpy.ops.mesh.primitive_cube_add(location=(x + 1.0, y, 0.5), size=1.0)
        bpy.ops.object.light_add(location=(x, y + 1.0, 2.5))
        for turn in (0.0, 3.14159265):
            place = Matrix.Translation((x, y, 0.0)) @ Matrix.Rotation(turn, 4, "Z")
            doors.append(api.add_portal(place @ Matrix.Translation((0.0, 3.0, 0.0))))
    for near, far in zip(doors[1::2], (*doors[2::2], doors[0]), strict=True):
        api.link(near, far)


def main() -> bool:
    print(f"| Rooms | Area | Texels | CPU time | Peak memory | In the file |\n{'|---' * 6}|")
    costs, spent = [], 0.0
    for rooms in ROOMS:
        build(rooms)
        area = receivers.gather(current_level(), TEXEL).area
        report = api.bake_light(SAMPLES, TEXEL)
        # The peak is that of the largest bake so far, which is this one.
        used = resource.getrusage(resource.RUSAGE_CHILDREN)
        seconds, spent = used.ru_utime + used.ru_stime - spent, used.ru_utime + used.ru_stime
        memory = used.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
        costs.append((seconds / area, memory / area))
        sizes = f"{memory:.0f} MiB | {report.bytes / 2**20:.1f} MiB"
        print(f"| {rooms} | {area:,.0f} m² | {report.texels:,} | {seconds:.0f} s | {sizes} |")
    began = time.process_time()
    with contextlib.suppress(UserError):
        api.bake_light(texel=0.001)
    print(f"\nA texel of 1 mm is refused in {1000.0 * (time.process_time() - began):.0f} ms")
    pairs = (zip(*pair, strict=True) for pair in itertools.pairwise(costs))
    return all(large <= SLACK * small for pair in pairs for small, large in pair)


gothrough.register()
holds = main()
sys.stdout.flush()
os._exit(0 if holds else 1)
