"""Choosing what a prop collides as, from its meshes."""

from collections.abc import Sequence
from weakref import WeakKeyDictionary

import numpy as np

from ..core.geometry import maps
from ..core.geometry.maps import Array
from ..core.geometry.meshes import Mesh, MeshInstance
from ..core.physics import hull_shape
from ..core.physics.hull_shape import HullShape

#: The shapes that were fitted to a lone mesh, since copies and each new run ask again.
_fitted: WeakKeyDictionary[Mesh, dict[tuple[str, bytes], HullShape | str]] = WeakKeyDictionary()


def choose(
    setting: str, instances: Sequence[MeshInstance], pose: Array, half: Array
) -> HullShape | str:
    """Hulls in the frame `pose`, "BALL" or "BOX". The prop's bounds reach `half` from that."""
    if setting in {"BALL", "BOX"}:
        return setting
    solid = [item for item in instances if setting != "AUTO" and len(item.shape.mesh.triangles)]
    if not solid:
        return "BALL" if _is_round(instances, pose, half) else "BOX"
    to_body = maps.inverse(pose)
    places = [_rounded(to_body @ item.to_world, float(half.max())) for item in solid]
    known = _fitted.setdefault(solid[0].shape.mesh, {}) if len(solid) == 1 else {}
    if (key := (setting, places[0].tobytes())) not in known:
        meshes = [item.shape.mesh for item in solid]
        triangles = [
            maps.apply(place, mesh.positions[mesh.triangles].astype(float))
            for mesh, place in zip(meshes, places, strict=True)
        ]
        known[key] = hull_shape.fit(np.concatenate(triangles), setting == "FITTED")
    return known[key]


def _rounded(matrix: Array, size: float) -> Array:
    """Without the noise of the prop's own turn and place, so that its copies come out the same."""
    grains = maps.array([np.abs(matrix[:3, :3]).max()] * 3 + [size])
    grains = 2.0 ** np.ceil(np.log2(np.maximum(grains, 1e-30)) + 0.01) / 2.0**16
    return np.vstack((np.round(matrix[:3] / grains) * grains + 0.0, matrix[3]))


def _is_round(instances: Sequence[MeshInstance], pose: Array, half: Array) -> bool:
    """Whether a prop is as wide every way, and keeps out of the corners of its bounds."""
    if not instances or half.min() < 0.8 * half.max():
        return not instances
    points = [
        maps.apply(item.to_world, item.shape.mesh.positions.astype(float)) for item in instances
    ]
    farthest = np.linalg.norm(np.concatenate(points) - pose[:3, 3], axis=1).max(initial=0.0)
    return bool(farthest < 1.2 * half.max() * maps.scale_of(pose))
