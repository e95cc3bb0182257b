"""The scene's unit of length. Bodies have their real sizes and speeds whatever it is."""

import bpy
import numpy as np

from ..core.geometry import maps
from ..core.geometry.maps import Array
from .convert import to_array

_DEFAULT_GRAVITY = np.array((0.0, 0.0, -9.81), np.float32)


def metre() -> float:
    """A metre of the current scene, in Blender units."""
    settings = bpy.context.scene.unit_settings
    # The setting is a float32, in which 0.01 is not quite that.
    return 1.0 if settings.system == "NONE" else float(f"{1.0 / settings.scale_length:.6g}")


def in_metres(frame: Array) -> Array:
    """A rigid frame, with axes a metre long."""
    return frame @ maps.scaling(metre(), np.zeros(3))


def gravity() -> Array:
    """Blender leaves its default at 9.81 units when the unit changes; that still means metres."""
    scene = bpy.context.scene
    pull = to_array(scene.gravity) * scene.use_gravity
    if not np.isfinite(pull).all():
        pull = to_array(_DEFAULT_GRAVITY) * scene.use_gravity
    return pull * metre() if np.array_equal(pull, _DEFAULT_GRAVITY) else pull
