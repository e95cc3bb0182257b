"""What is wrong with the objects that a level leaves out."""

import numpy as np
from bpy.types import Object

from ..arguments import FURTHEST
from ..blender.convert import to_array
from .records import Fault
from .roles import ObjectRoles, is_misplaced

NOT_FINITE = "NOT_FINITE"


def misplacement(obj: Object) -> str:
    """A sentence about a misplaced object, which names the parent if that is the cause."""
    cause = obj
    while cause.parent is not None and is_misplaced(cause.parent):
        cause = cause.parent
    fault = f"is further away or larger than the limit of {FURTHEST:g}"
    parts = {"location": cause.location, "scale": cause.scale, "transform": cause.matrix_world}
    for name, values in reversed(parts.items()):
        if np.isnan(to_array(values)).any():
            fault = f"has a {name} that is not a number"
    if cause == obj:
        return f'"{obj.name}" {fault}'
    return f'"{obj.name}" hangs from "{cause.name}", which {fault}'


def misplaced(roles: ObjectRoles) -> list[Fault]:
    """One for each cause, and none for the children that it takes along."""
    found = []
    for key in sorted(roles.misplaced):
        obj = roles.objects[key]
        parent = obj.parent.session_uid if obj.parent else 0
        is_cause = not (parent in roles.misplaced and roles.is_visible(parent))
        if is_cause and roles.is_visible(key):
            noun = "Portal " if key in roles.portals else "Warp " if key in roles.warps else ""
            kind = f"BROKEN_{noun.strip().upper()}" if noun else NOT_FINITE
            found.append(Fault(kind, f"{noun}{misplacement(obj)}, so it is left out", key))
    return found
