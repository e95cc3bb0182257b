"""The values that node materials need at each corner of a mesh, or for each object."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..core.shading.graph import OBJECT_ATTRIBUTES, VertexAttribute
from .records import ObjectInfo, ShadedInstance

_WORD = 0xFFFFFFFF


def object_info(obj: Any, random_id: int | None = None) -> ObjectInfo:
    """An instance has a `random_id`. Any other object's comes from its name, as in Cycles."""
    if random_id is None:
        number = 0
        for letter in obj.name.encode():
            number = (37 * number + (letter if letter < 128 else letter - 256)) & _WORD
        random_id = _hash_pair(number, 0)
    return ObjectInfo(tuple(obj.color), (random_id & _WORD) / _WORD, obj.pass_index)


def _hash_pair(first: int, second: int) -> int:
    """Jenkins's lookup3, as in `node_hash.glsl`."""
    start = 0xDEADBEEF + 21
    state = [(start + first) & _WORD, (start + second) & _WORD, start]
    for step, turn in enumerate((14, 11, 25, 16, 4, 14, 24)):
        other = state[(step + 1) % 3]
        turned = other << turn | other >> (32 - turn)
        state[(step + 2) % 3] = ((state[(step + 2) % 3] ^ other) - turned) & _WORD
    return state[2]


def of_object(instance: ShadedInstance) -> list[Any]:
    """Four numbers for each of `OBJECT_ATTRIBUTES`."""
    info, matrix = instance.info or ObjectInfo(), instance.to_world
    return [info.colour, (info.random, info.pass_index, 0.0, 0.0), matrix[:, 3], *matrix[:3]]


def at_corners(instance: ShadedInstance, wanted: VertexAttribute) -> NDArray[np.float32]:
    """Four numbers a corner. A single number is a grey, and a fourth that is lacking is one."""
    mesh, kind = instance.shape.mesh, wanted.kind
    if wanted in mesh.attributes:
        return mesh.attributes[wanted]
    given: Any
    if kind == "OBJECT":
        given = np.array([of_object(instance)[OBJECT_ATTRIBUTES.index(wanted.name)]])
    elif kind == "GENERATED":
        centre, half = np.array(mesh.texture_space)
        given = (mesh.positions - centre) / np.where(half == 0.0, 1.0, 2.0 * half) + 0.5
    elif kind in {"POSITION", "NORMAL"}:
        given = mesh.positions if kind == "POSITION" else mesh.normals
    elif kind == "UV" and not wanted.name:
        given = mesh.uvs
    else:
        given = mesh.attributes.get(wanted.name, np.array([wanted.default]))
    found = np.zeros((len(mesh.positions), 4), np.float32)
    found[:, 3] = 1.0
    found[:, : 3 if given.shape[1] == 1 else given.shape[1]] = given
    return found
