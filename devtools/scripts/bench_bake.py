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
from gothrough.sample_scenes import _kit as kit

ROOMS, SAMPLES, TEXEL = (2, 8, 32), 16, 0.2
#: The most that the cost of a square metre may rise from one size to the next.
SLACK = 1.15


def build(rooms: int) -> None:
    """A ring of rooms that portals join, each with a block, a skylight and the same sun."""
    bpy.ops.wm.read_factory_settings(use_empty=True)
    bpy.ops.object.light_add(type="SUN", rotation=(0.4, 0.3, 0.0))
    doors, white = [], kit.paint("White", "cccccc")
    for number in range(rooms):
        x, y = 12.0 * (number % 8), 12.0 * (number // 8)
        with kit.model("Room", kit.place(x, y)) as room:
            room.box((-3, -3, -0.2), (3, 3, 0), white)
            room.box((-3, -3, 3), (1, 3, 3.2), white)
            for side in range(4):
                room.box((-3, 3, 0), (3.2, 3.2, 3), white, kit.place(turn=90 * side))
            room.box((0.5, -0.5, 0), (1.5, 0.5, 1), white)
        doors += [api.add_portal(kit.place(x, y, turn=t) @ kit.place(y=3)) for t in (0, 180)]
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
