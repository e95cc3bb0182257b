"""Numbers that are not finite, in meshes, lamps and gravity. The level itself finds transforms."""

from collections.abc import Iterator
from typing import Any

import bpy
import numpy as np

from ..blender.convert import to_array
from ..sync.faults import NOT_FINITE
from .checked_level import CheckedLevel
from .findings import Finding


def not_finite(checked: CheckedLevel) -> Iterator[Finding]:
    geometry, roles = checked.level.geometry, checked.roles
    instances = [*checked.static.items, *(i for k in roles.travellers for i in geometry.carried(k))]
    for key in dict.fromkeys(item.owner for item in instances if item.shape.mesh.lost):
        message = (
            f"{checked.name(key)} has vertices that are not finite, so their faces are left out"
        )
        yield Finding(NOT_FINITE, message, (key,), None, "ERROR")
    for key, obj in roles.objects.items():
        light: Any = obj.data
        is_lamp = obj.type == "LIGHT" and roles.shows(key)
        if is_lamp and not np.isfinite((light.energy, *light.color)).all():
            message = (
                f"{checked.name(key)} has a power or colour that is not a number, so it is dark"
            )
            yield Finding(NOT_FINITE, message, (key,), None, "ERROR")
    if not np.isfinite(to_array(bpy.context.scene.gravity)).all():
        yield Finding(
            NOT_FINITE, "Gravity is not a number, so the default is used", (), None, "ERROR"
        )
