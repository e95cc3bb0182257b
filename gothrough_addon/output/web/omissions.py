"""What a published page does not do as Play does."""

from collections.abc import Iterator
from typing import Any

import bpy

from ...blender import compat, fcurves
from ...checks import materials
from ...play.rules.preparing import PreparedRules
from ...settings import properties
from ...sync import speakers
from ...sync.level import Level

_MOST_NAMES = 3


def of(level: Level, prepared: PreparedRules) -> Iterator[str]:
    roles, geometry = level.roles, level.geometry
    drawn = {instance.owner for instance in geometry.instances()}
    objects: list[Any] = [obj for key, obj in roles.objects.items() if key in drawn]
    bent = [obj for obj in objects if _deforms(obj)]
    yield from _named("The page shows these meshes as they are now, undeformed by animation", bent)

    used = {slot.material for obj in objects for slot in obj.material_slots if slot.material}
    lamps = [roles.objects[key] for key, _ in geometry.lamps_by_owner()]
    owners = (*used, *filter(None, [bpy.context.scene.world]))
    keyed = [owner for owner in owners if _is_animated(compat.node_tree(owner))]
    keyed += [obj for obj in lamps if _is_animated(obj.data)]
    yield from _named("The page does not animate these materials and lamps", keyed)

    if properties.scene_settings(bpy.context.scene).light.edge_lines == "ON":
        yield "The page draws no edge lines"

    warps = level.portals.warps.values()
    inside = [
        roles.objects[key]
        for key, lamp in geometry.lamps_by_owner()
        if lamp.casts_shadow and lamp.kind != "SUN"
        if any(warp.contains(lamp.to_world[:3, 3]) for warp in warps)
    ]
    yield from _named("In the page, these lamps light their warp as it is modelled", inside)
    switched = [obj for obj in roles.objects.values() if _keys_more_than_moves(obj)]
    switched += [
        c.obj for c in prepared.clips.values() if any(not each.is_transform for each in c.channels)
    ]
    yield from _named("The page animates only the transforms of these objects", switched)

    followers = [o for o in roles.travellers.values() if properties.traveller(o).kind == "FOLLOWER"]
    yield from _named("In the page, these follow the player's trail and find no ways", followers)
    yield from (fault.message for fault in (*prepared.book.faults, *speakers.read_sounds(roles)[1]))
    yield from (finding.message for finding in materials.problems_of(level))


def _is_animated(block: Any) -> bool:
    own = block and block.animation_data
    return bool(own and (own.action or own.drivers))


def _keys_more_than_moves(obj: Any) -> bool:
    action, slot = compat.action_of(obj)
    paths = (curve.data_path for curve in fcurves.in_action(action, slot)) if action else ()
    return any(
        not path.removeprefix("delta_").startswith(("location", "rotation", "scale"))
        for path in paths
    )


def _deforms(obj: Any) -> bool:
    rigs = [each.object for each in obj.modifiers if each.type == "ARMATURE"]
    return any(map(_is_animated, (*rigs, getattr(obj.data, "shape_keys", None))))


def _named(what: str, blocks: list[Any]) -> Iterator[str]:
    names = sorted({f'"{block.name}"' for block in blocks})
    if names:
        more = f" and {len(names) - _MOST_NAMES} more" if len(names) > _MOST_NAMES else ""
        yield f"{what}: {', '.join(names[:_MOST_NAMES])}{more}"
