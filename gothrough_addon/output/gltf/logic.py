"""The travellers, rules and relinks of the extension, and what the player starts with."""

import random
from dataclasses import asdict
from typing import Any

import bpy

from ...blender import units
from ...blender.convert import to_array
from ...core.geometry import maps
from ...core.logic.rules import Rule
from ...core.physics.character import CharacterController
from ...core.physics.prop import Prop
from ...core.physics.walking_capsule import CharacterSettings
from ...poses import viewer
from ...settings import properties
from ...sync import bodies
from ...sync.bodies import Binding, Head
from ...sync.rules import RuleBook, zone_size
from .extension import LevelIndex
from .glb import matrix

_POINTERS = "source", "target", "to", "traveller"


def add_to(described: dict[str, Any], index: LevelIndex, book: RuleBook) -> None:
    level, scene = index.level, bpy.context.scene
    roles, settings, objects = level.roles, properties.scene_settings(scene), described["objects"]
    player, others = bodies.bind_all(level, _view(), CharacterSettings())
    assert player is not None
    for key, obj in roles.ruled.items():
        if properties.is_zone(obj) and key in index.objects:
            objects[index.objects[key]]["zone"] = matrix(zone_size(obj))
    portals = [(objects[index.objects[key]], key) for key in level.portals.openings]
    for own, key in portals:
        own["portal"] |= _relinks(index, properties.portal(roles.portals[key]))
    has_maze = any(own["portal"]["mazeCell"] for own, _ in portals)
    kinds = {key: properties.traveller(obj).kind for key, obj in roles.travellers.items()}
    abilities = settings.abilities
    described |= {
        "gravity": units.gravity().tolist(),
        "abilities": {
            "portalGun": abilities.portal_gun,
            **{name: getattr(abilities, name) for name in ("fly", "jump", "carry")},
        },
        "player": _body(index, player[0]) | _head(index, *player),
        "bodies": [_body(index, binding) for binding in others],
        "animated": [
            index.objects[k]
            for k, kind in kinds.items()
            if kind == "ANIMATED" and k in index.objects
        ],
        "rules": [_rule(index, rule) for rule in book.rules],
        # With Python's own generator, the maze changes as it does in Play.
        "mazeState": random.Random(settings.maze_seed).getstate()[1][:-1] if has_maze else None,
    }


def _view() -> maps.Array:
    """Where the eye starts in a level that has no player."""
    scene = bpy.context.scene
    if any(obj.type == "CAMERA" for obj in scene.objects):
        return maps.frame_of(to_array(viewer.choose_camera(scene).matrix_world))
    return maps.translation((0.0, 0.0, bodies.EYE_HEIGHT * units.metre())) @ bodies.LOOK_AHEAD


def _body(index: LevelIndex, binding: Binding) -> dict[str, Any]:
    body = binding.body
    found = {
        "object": index.number_of(binding.obj),
        "pose": matrix(body.pose),
        "corners": body.corners[[0, -1]].tolist(),
        "radius": body.radius,
        "carriesGravity": body.tilt is not None,
    }
    if isinstance(body, CharacterController):
        own = body.settings
        heights = {"jumpHeight": own.jump_height, "stepHeight": body.step}
        return found | {"character": {"speed": own.speed, "steepest": own.steepest, **heights}}
    assert isinstance(body, Prop)
    hulls = [hull.vertices.tolist() for hull in body.hulls.hulls] if body.hulls else None
    return found | {"prop": {**asdict(body.material), "isBall": body.is_ball, "hulls": hulls}}


def _head(index: LevelIndex, binding: Binding, head: Head) -> dict[str, Any]:
    pose, (millimetres, near, far) = binding.body.pose, viewer.default_lens()
    eye = maps.without_scale(maps.inverse(pose) @ head.eye_to_world(pose))
    lens = {"perspective": True, "size": 36.0 / millimetres, "fit": "AUTO", "shift": (0, 0)}
    lens |= {"near": near, "far": far, "depth": viewer.depth_of(None)}
    return {
        "eye": matrix(eye),
        "camera": index.number_of(head.camera),
        "lens": None if head.camera else lens | {"body": None, "showsBody": True},
    }


def _relinks(index: LevelIndex, portal: Any) -> dict[str, Any]:
    relinks = [
        {
            "portal": index.number_of(each.portal),
            "destination": index.number_of(each.destination),
            "bothWays": each.both_ways,
        }
        for each in portal.relinks
    ]
    return {"relinks": relinks, "relinkBy": portal.relink_by, "mazeCell": portal.maze_cell}


def _rule(index: LevelIndex, rule: Rule) -> dict[str, Any]:
    found = {
        name.replace("_", " ").title().replace(" ", ""): index.objects.get(value)
        if name in _POINTERS
        else value
        for name, value in asdict(rule).items()
        if name != "action"
    }
    return {name[0].lower() + name[1:]: value for name, value in found.items()}
