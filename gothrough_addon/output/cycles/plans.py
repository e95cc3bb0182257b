"""What one frame needs added to the scene and changed in it, before any of that is done."""

import hashlib
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import bpy
import numpy as np
from bpy.types import ID, Object

from ...blender.convert import to_matrix
from ...blender.generated import MARK, is_generated
from ...core.geometry import maps
from ...core.geometry.maps import Array

#: An object's properties, and its custom ones with their names in brackets.
Values = dict[str, tuple[float, ...]]

_KINDS = ("objects", "collections", "meshes", "node_groups", "materials", "actions")


@dataclass(frozen=True, eq=False)
class GeneratedObject:
    """A generated object. Frames share it if `name` and `key` agree, and differ in `values`.

    `key` must therefore hold all that `make` depends on.
    """

    name: str
    key: object
    values: Values
    make: Callable[["GeneratedData"], Object] = lambda _: bpy.data.objects.new("Part", None)
    #: Whether it is in the scene, and not only something that others refer to.
    is_shown: bool = False

    @cached_property
    def label(self) -> str:
        return _label(self.name, self.key)


@dataclass(frozen=True)
class Change:
    """A value that one of the user's properties must have."""

    owner: ID
    path: str
    value: Any


@dataclass
class FramePlan:
    """The objects to generate for one frame, and the user's properties to override."""

    objects: list[GeneratedObject] = field(default_factory=list)
    changes: list[Change] = field(default_factory=list)
    #: The user's objects that portals have moved, each with the anchor that moves it.
    anchored: list[tuple[Object, GeneratedObject]] = field(default_factory=list)

    def add(self, planned: GeneratedObject) -> GeneratedObject:
        self.objects.append(planned)
        return planned

    def change(self, owner: Any, path: str, value: Any) -> None:
        self.changes.append(Change(owner, path, value))


class GeneratedData:
    """The generated datablocks. They are found by their marks, so an undo loses none."""

    def __init__(self) -> None:
        self._blocks: dict[str, Any] = {block[MARK]: block for block in generated_blocks()}

    def get(self, name: str, key: object, make: Callable[[], Any]) -> Any:
        label = _label(name, key)
        if label not in self._blocks:
            block = self._blocks[label] = make()
            block.name, block[MARK] = f"GoThrough {name}", label
        return self._blocks[label]

    def object(self, planned: GeneratedObject) -> Object:
        return self.get(planned.name, planned.key, lambda: planned.make(self))


def generated_blocks() -> list[Any]:
    blocks = (block for kind in _KINDS for block in getattr(bpy.data, kind))
    return [block for block in blocks if is_generated(block) and block.library is None]


def _label(name: str, key: object) -> str:
    return hashlib.sha256(repr((name, key)).encode()).hexdigest()[:24]


def custom(**rows: Iterable[float]) -> Values:
    """Custom properties of four numbers each, which `ShaderBuilder.row` reads."""
    return {f'["{name}"]': tuple(map(float, row)) for name, row in rows.items()}


def rows(**matrices: Array) -> Values:
    return custom(**{f"{name}{i}": m[i] for name, m in matrices.items() for i in range(3)})


def placing(matrix: Array) -> Values:
    """The transform of an object that has a matrix with no shear."""
    location, rotation, scale = to_matrix(matrix).decompose()
    return {"location": location[:], "rotation_euler": rotation.to_euler()[:], "scale": scale[:]}


def unsheared(matrix: Array) -> tuple[Array, Array]:
    """Two matrices with no shear whose product is the given one, which keeps handedness."""
    outer, inner = matrix.copy(), maps.IDENTITY.copy()
    turn, scales, first = np.linalg.svd(matrix[:3, :3])
    if scales[0] - scales[2] > 1e-6 * scales[0]:
        sign = np.sign(np.linalg.det(first))
        outer[:3, :3], inner[:3, :3] = sign * turn * scales, sign * first
    return outer, inner


def follow(obj: Object, target: Object) -> None:
    """Make an object's matrix its own times the target's, at every moment of the shutter."""
    constraint: Any = obj.constraints.new("COPY_TRANSFORMS")
    constraint.target, constraint.mix_mode = target, "AFTER_FULL"
    blur_like(obj, target)


def blur_like(obj: Any, target: Any) -> None:
    for name in ("use_motion_blur", "use_deform_motion", "motion_steps"):
        setattr(obj.cycles, name, getattr(target.cycles, name))


def surface(mesh: Any) -> Object:
    """An object for Cycles alone: Blender's other engines draw no faces of a wire object."""
    obj = bpy.data.objects.new("Surface", mesh)
    obj.display_type = "WIRE"
    return obj


def box(store: GeneratedData, half: tuple[float, ...], material: Any) -> Object:
    def make() -> Any:
        mesh = bpy.data.meshes.new("Box")
        corners = maps.box_corners(-maps.array(half), maps.array(half)).tolist()
        sides = (0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3)
        mesh.from_pydata(corners, [], sides)
        mesh.materials.append(material)
        return mesh

    obj = surface(store.get("Box", (half, material[MARK]), make))
    obj.visible_diffuse = obj.visible_shadow = obj.visible_volume_scatter = False
    return obj
