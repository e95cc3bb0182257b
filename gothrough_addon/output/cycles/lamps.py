"""Getting the light of small lamps through portals.

A Ray Portal stops shadow rays, so a lamp beyond one is found only by rays that happen to hit it:
seldom if it is small, and never if it has no radius. So every lamp gets a least size, and each
portal turns half of the rays that nearly point at a lamp onto it. Their weight makes up for that,
so the amount of light is unchanged, and only its direction is blurred.
"""

import math
from dataclasses import dataclass
from typing import Any

import bpy

from ...blender.convert import to_array
from ...core.geometry import maps
from ...core.geometry.maps import Array
from ...poses import carried_lamps
from ...poses.snapshot import Snapshot
from .plans import FramePlan, GeneratedData, Values, custom
from .shader_builder import ShaderBuilder

#: The most lamps that one portal aims rays at.
MOST_AIMED = 8
LEAST_RADIUS, LEAST_SUN_ANGLE = 0.02, math.radians(0.2)
_SUN_DISTANCE = 1e6


@dataclass(frozen=True)
class LampTarget:
    """A lamp as a ball in the world. `strength` is its light one unit away."""

    centre: Array
    radius: float
    strength: float
    sector: int


def give_sizes(plan: FramePlan) -> None:
    lights: Any = bpy.data.lights
    for light in lights:
        if light.type == "SUN":
            plan.change(light, "angle", max(light.angle, LEAST_SUN_ANGLE))
        elif light.type != "AREA":
            plan.change(light, "shadow_soft_size", max(light.shadow_soft_size, LEAST_RADIUS))
        plan.change(light, "cycles.use_multiple_importance_sampling", True)


def targets(snapshot: Snapshot) -> list[LampTarget]:
    level = snapshot.level
    found = [
        LampTarget(
            carried_lamps.in_world(snapshot, lamp)[:3, 3],
            max(lamp.radius, LEAST_RADIUS),
            max(lamp.strength),
            snapshot.sector_of(lamp.carrier) if lamp.carrier else lamp.space.sector,
        )
        for lamp in level.geometry.lamps
        if lamp.kind in {"POINT", "SPOT"}
    ]
    for key, obj in level.roles.objects.items():
        sun: Any = obj.data
        is_placed = key not in level.roles.misplaced
        if is_sun(obj) and is_placed and maps.length(way := to_array(obj.matrix_world)[:3, 2]):
            radius = _SUN_DISTANCE * math.tan(min(max(sun.angle, LEAST_SUN_ANGLE), 3.0) / 2.0)
            strength = sun.energy / math.pi * _SUN_DISTANCE**2
            centre = maps.unit(way) * _SUN_DISTANCE
            found.append(LampTarget(centre, radius, strength, snapshot.sector_of(key)))
    return found


def is_sun(obj: Any) -> bool:
    return obj.type == "LIGHT" and obj.data.type == "SUN"


def brightest(
    lamps: list[LampTarget], point: Array, normal: Array, shift: Array, blur: float
) -> Values:
    """For `aim`: the lamps that light an exit most, moved by `shift`."""
    ahead = [lamp for lamp in lamps if (lamp.centre - point) @ normal > -lamp.radius]
    ahead.sort(key=lambda lamp: -lamp.strength / (maps.length(lamp.centre - point) ** 2 + 1e-6))
    balls = [(*(lamp.centre + shift), lamp.radius) for lamp in ahead]
    balls += [(0.0, 0.0, 0.0, 0.0)] * MOST_AIMED
    chosen = {f"lamp{number}": balls[number] for number in range(MOST_AIMED)}
    return custom(cone=(0.0, 0.0, 0.0, 2.0 * math.sin(blur / 2.0)), **chosen)


def aim(
    store: GeneratedData, nodes: ShaderBuilder, position: Any, direction: Any
) -> tuple[Any, Any]:
    """The direction that a ray goes on in, and its weight."""
    group, cone = store.get("Aim", None, _aim_at_one), nodes.row("cone")[1]
    so_far = direction, 1.0, 1.0
    for number in range(MOST_AIMED):
        given = (*so_far, position, direction, cone, *nodes.row(f"lamp{number}"), float(number))
        so_far = tuple(nodes.node("ShaderNodeGroup", dict(enumerate(given)), node_tree=group))
    return so_far[0], so_far[1]


def _aim_at_one() -> Any:
    """Angles are chords of the unit ball. A ray is free until it has been turned."""
    tree: Any = bpy.data.node_groups.new("Aim", "ShaderNodeTree")
    carried = {"Aimed": "Vector", "Weight": "Float", "Free": "Float"}
    ray = {"Position": "Vector", "Direction": "Vector", "Cone": "Float"}
    lamp = {"Centre": "Vector", "Radius": "Float", "Number": "Float"}
    for way, sockets in (("INPUT", carried | ray | lamp), ("OUTPUT", carried)):
        for name, kind in sockets.items():
            tree.interface.new_socket(name, in_out=way, socket_type=f"NodeSocket{kind}")
    nodes = ShaderBuilder(tree)
    given = nodes.node("NodeGroupInput")
    aimed, weight, is_free, position, direction, cone, centre, radius, number = given[:9]

    way = nodes.vector("SUBTRACT", centre, position)
    size = nodes.math("DIVIDE", radius, nodes.vector("LENGTH", way))
    way = nodes.vector("NORMALIZE", way)
    miss = nodes.vector("DISTANCE", way, direction)
    is_near = nodes.product(
        is_free,
        nodes.math("LESS_THAN", miss, cone),
        nodes.math("GREATER_THAN", size, 0.0),
        nodes.math("LESS_THAN", size, nodes.math("MULTIPLY", cone, 0.5)),
    )
    noise = {"Vector": nodes.vector("ADD", position, direction), "W": number}
    heads = nodes.math(
        "ROUND", nodes.output("ShaderNodeTexWhiteNoise", noise, noise_dimensions="4D")
    )
    # A ray that would hit the lamp anyway is always turned, or it would count twice.
    is_turned = nodes.product(
        is_near, nodes.math("MAXIMUM", heads, nodes.math("LESS_THAN", miss, size))
    )
    share = nodes.math("POWER", nodes.math("DIVIDE", size, cone), 2.0)
    turned = nodes.math("DIVIDE", share, nodes.math("MULTIPLY_ADD", share, 0.5, 0.5))
    kept = nodes.product(nodes.math("ADD", 1.0, is_near), nodes.math("SUBTRACT", 1.0, is_turned))
    results = (
        nodes.choose(is_turned, aimed, way),
        nodes.product(weight, nodes.math("MULTIPLY_ADD", is_turned, turned, kept)),
        nodes.math("SUBTRACT", is_free, is_turned),
    )
    nodes.node("NodeGroupOutput", dict(enumerate(results)))
    return tree
