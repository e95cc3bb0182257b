"""Checking what scripts pass in. Each function returns the value or raises `UserError`."""

import math
import numbers
from collections.abc import Sequence
from typing import Any

import numpy as np
from bpy.types import Object
from mathutils import Vector

from .core.geometry.maps import Array
from .errors import UserError
from .settings import properties

Point = Sequence[float] | Vector

#: No coordinate may be further from the origin than this.
FURTHEST = 1e9


def number(name: str, value: Any, least: float = -math.inf, most: float = math.inf) -> float:
    if not isinstance(value, numbers.Real) or not math.isfinite(value):
        raise UserError(f"{name} must be a finite number, not {value!r}")
    if not least <= float(value) <= most:
        raise UserError(f"{name} must be from {least:g} to {most:g}, not {float(value):g}")
    return float(value)


def whole_number(name: str, value: Any, least: int, most: int) -> int:
    if not isinstance(value, numbers.Integral) or isinstance(value, bool):
        raise UserError(f"{name} must be a whole number, not {value!r}")
    if not least <= int(value) <= most:
        raise UserError(f"{name} must be from {least} to the limit of {most}, not {value}")
    return int(value)


def choice(name: str, value: Any, choices: Sequence[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise UserError(f"{name} must be one of {', '.join(choices)}, not {value!r}")
    return value


def _finite(name: str, value: Any, shape: tuple[int, ...], what: str) -> Array:
    try:
        values = np.array(value, dtype=np.float64)
    except (TypeError, ValueError):
        values = np.empty(0)
    if values.shape != shape or not np.isfinite(values).all():
        raise UserError(f"{name} must be {what}")
    return values


def vector(name: str, value: Any) -> Array:
    return _finite(name, value, (3,), "three finite numbers")


def placement(name: str, value: Any) -> Array:
    matrix = _finite(name, value, (4, 4), "a 4×4 matrix of finite numbers")
    if abs(np.linalg.det(matrix[:3, :3])) < 1e-12:
        raise UserError(f"{name} has a scale of zero")
    return matrix


def blender_object(name: str, value: Any) -> Object:
    if not isinstance(value, Object):
        raise UserError(f"{name} must be a Blender object, not {type(value).__name__}")
    try:
        return value.original  # pyright: ignore[reportReturnType]
    except ReferenceError:
        raise UserError(f"{name} is an object that has been removed") from None


def editable(name: str, value: Any) -> Object:
    obj = blender_object(name, value)
    if obj.library is not None:
        raise UserError(f'"{obj.name}" is linked from another file and cannot be changed')
    return obj


def portal(name: str, value: Any) -> Object:
    obj = blender_object(name, value)
    if not properties.is_portal(obj):
        raise UserError(f'"{obj.name}" is not a portal')
    return obj


def camera(name: str, value: Any) -> Object:
    obj = blender_object(name, value)
    if obj.type != "CAMERA":
        raise UserError(f'"{obj.name}" is not a camera')
    return obj
