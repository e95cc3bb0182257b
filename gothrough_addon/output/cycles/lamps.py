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
from ...render.view_space import sector_now
from ...sync.level import Level
from .nodes import Net
from .parts import FramePlan, GeneratedData, Values, custom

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


def targets(level: Level) -> list[LampTarget]:
    found = [
        LampTarget(
            lamp.to_world[:3, 3],
            max(lamp.radius, LEAST_RADIUS),
            max(lamp.strength),
            sector_now(level, lamp.carrier) if lamp.carrier else lamp.space.sector,
        )
        for lamp in level.geometry.lamps
        if lamp.kind in {"POINT", "SPOT"}
    ]
    for key, obj in level.roles.objects.items():
        sun: Any = obj.data
        if is_sun(obj) and maps.length(way := to_array(obj.matrix_world)[:3, 2]):
            radius = _SUN_DISTANCE * math.tan(min(max(sun.angle, LEAST_SUN_ANGLE), 3.0) / 2.0)
            strength = sun.energy / math.pi * _SUN_DISTANCE**2
            centre = maps.unit(way) * _SUN_DISTANCE
            found.append(LampTarget(centre, radius, strength, sector_now(level, key)))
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


def aim(stock: GeneratedData, net: Net, position: Any, direction: Any) -> tuple[Any, Any]:
    """The direction that a ray goes on in, and its weight."""
    group, cone = stock.get("Aim", None, _aim_at_one), net.row("cone")[1]
    so_far = direction, 1.0, 1.0
    for number in range(MOST_AIMED):
        node = net.node("ShaderNodeGroup", node_tree=group)
        given = (*so_far, position, direction, cone, *net.row(f"lamp{number}"), float(number))
        for socket, value in zip(node.inputs, given, strict=True):
            net.feed(socket, value)
        so_far = tuple(node.outputs)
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
    net = Net(tree)
    given = net.node("NodeGroupInput").outputs
    aimed, weight, is_free, position, direction, cone, centre, radius, number = given[:9]

    way = net.vector("SUBTRACT", centre, position)
    size = net.math("DIVIDE", radius, net.vector("LENGTH", way))
    way = net.vector("NORMALIZE", way)
    miss = net.vector("DISTANCE", way, direction)
    is_near = net.both(
        is_free,
        net.math("LESS_THAN", miss, cone),
        net.math("GREATER_THAN", size, 0.0),
        net.math("LESS_THAN", size, net.math("MULTIPLY", cone, 0.5)),
    )
    noise = {"Vector": net.vector("ADD", position, direction), "W": number}
    heads = net.math("ROUND", net.out("ShaderNodeTexWhiteNoise", noise, noise_dimensions="4D"))
    # A ray that would hit the lamp anyway is always turned, or it would count twice.
    is_turned = net.both(is_near, net.math("MAXIMUM", heads, net.math("LESS_THAN", miss, size)))
    share = net.math("POWER", net.math("DIVIDE", size, cone), 2.0)
    turned = net.math("DIVIDE", share, net.math("MULTIPLY_ADD", share, 0.5, 0.5))
    kept = net.both(net.math("ADD", 1.0, is_near), net.math("SUBTRACT", 1.0, is_turned))
    results = (
        net.choose(is_turned, aimed, way),
        net.both(weight, net.math("MULTIPLY_ADD", is_turned, turned, kept)),
        net.math("SUBTRACT", is_free, is_turned),
    )
    net.node("NodeGroupOutput", dict(enumerate(results)))
    return tree
