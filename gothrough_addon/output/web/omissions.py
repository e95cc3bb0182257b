"""What a published page does not do as Play does."""

from collections.abc import Iterator
from typing import Any

import bpy

from ...blender import compat
from ...checks import materials
from ...sync.level import Level

_MOST_NAMES = 3


def of(level: Level) -> Iterator[str]:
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

    warps = level.portals.warps.values()
    inside = [
        roles.objects[key]
        for key, lamp in geometry.lamps_by_owner()
        if lamp.casts_shadow and lamp.kind != "SUN"
        if any(warp.contains(lamp.to_world[:3, 3]) for warp in warps)
    ]
    yield from _named("In the page, these lamps light their warp as it is modelled", inside)
    yield from (finding.message for finding in materials.problems_of(level))


def _is_animated(block: Any) -> bool:
    own = block and block.animation_data
    return bool(own and (own.action or own.drivers))


def _deforms(obj: Any) -> bool:
    rigs = [each.object for each in obj.modifiers if each.type == "ARMATURE"]
    return any(map(_is_animated, (*rigs, getattr(obj.data, "shape_keys", None))))


def _named(what: str, blocks: list[Any]) -> Iterator[str]:
    names = sorted({f'"{block.name}"' for block in blocks})
    if names:
        more = f" and {len(names) - _MOST_NAMES} more" if len(names) > _MOST_NAMES else ""
        yield f"{what}: {', '.join(names[:_MOST_NAMES])}{more}"
