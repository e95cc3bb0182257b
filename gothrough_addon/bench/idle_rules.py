"""What rules that do not fire add to a step."""

import bpy
from bpy.types import Scene
from mathutils import Matrix

from .. import api
from . import motion
from .results import BenchResults, Target

COUNT = 1000


def level(count: int) -> Scene:
    """Ten rooms and no props, so that a step is cheap. Zones fill the rooms, clear of the walk."""
    scene, _ = motion.level(10, 0)
    for n in range(count):
        (room, slot), side = divmod(n, 100), 1 if n % 2 else -1
        place = 10.0 * room + side * (1.5 + 0.4 * (slot // 2 % 5)), 0.7 * (slot // 10) - 3.2, 1.0
        zone = api.add_zone(Matrix.Translation(place), (0.3, 0.5, 2.0))
        api.add_rule(zone, ("ENTER", "LEAVE", "USE")[n % 3], "ADD", variable="count")
    bpy.context.view_layer.update()
    return scene


def run(results: BenchResults) -> None:
    scenes, throws = [level(0), level(COUNT)], 2 * min(results.frames, 4)
    rounds = [
        [motion.time_step(scene, [], 1, throws) for scene in scenes]
        for _ in range(min(results.frames, 5))
    ]
    bare, ruled = map(min, zip(*rounds, strict=True))
    results.targets.append(
        Target.of(f"A step with {COUNT:,} idle zones and rules over none", ruled / bare, 1.2)
    )
