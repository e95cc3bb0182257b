"""Writing and removing many keyframes at once, in every Blender's kind of action."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from bpy.types import ID

from ..core.geometry.maps import Array

_CONSTANT, _LINEAR = 0, 1


def of(block: ID) -> Any:
    """The F-curves that animate a datablock, or None."""
    data: Any = getattr(block, "animation_data", None)
    if data is None or data.action is None:
        return None
    if not hasattr(data, "action_slot"):
        return data.action.fcurves
    strips = (strip for layer in data.action.layers for strip in layer.strips)
    bags = (strip.channelbag(data.action_slot) for strip in strips if data.action_slot)
    return next((bag.fcurves for bag in bags if bag is not None), None)


def in_action(action: Any, slot: int) -> list[Any]:
    """An action's F-curves: those of the slot with this handle, or else of its first object's."""
    if not getattr(action, "layers", None):
        return list(getattr(action, "fcurves", ()))
    bags = [bag for layer in action.layers for strip in layer.strips for bag in strip.channelbags]
    bags.sort(key=lambda bag: (bag.slot_handle != slot, bag.slot.target_id_type != "OBJECT"))
    return list(bags[0].fcurves) if bags else []


def write(
    owner: Any,
    name: str,
    frames: Sequence[float] | Array,
    values: Any,
    held: Sequence[bool] | bool = False,
    group: str = "",
) -> None:
    """Give a property a key at each frame. They are linear, but those `held` last until the next.

    A key in the middle of three equal ones is left out.
    """
    columns = np.array(values, float).reshape(len(frames), -1).T
    kinds = np.where(np.broadcast_to(held, len(frames)), _CONSTANT, _LINEAR)
    owner.keyframe_insert(name, frame=float(frames[0]), **({"group": group} if group else {}))
    for index, column in enumerate(columns):
        kept = np.ones(len(column), bool)
        kept[1:-1] = (column[1:-1] != column[:-2]) | (column[1:-1] != column[2:])
        curve = of(owner.id_data).find(owner.path_from_id(name), index=index)
        points = curve.keyframe_points
        points.clear()
        points.add(int(kept.sum()))
        points.foreach_set("co", np.stack((frames, column), 1)[kept].astype(np.float32).ravel())
        points.foreach_set("interpolation", kinds[kept].astype(np.int32))
        curve.update()
