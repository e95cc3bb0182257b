"""Joining placed meshes into one, since each draw call costs Python time."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from . import maps
from .maps import Array
from .meshes import Mesh, MeshInstance


def join(instances: Sequence[MeshInstance], origin: Array) -> tuple[Mesh, NDArray[np.intp]]:
    """One mesh about an origin in the world, and the instance that each triangle came from.

    It has no named attributes. Slots keep their numbers.
    """
    meshes = [instance.drawn for instance in instances]
    corners, faces = [len(mesh.positions) for mesh in meshes], [len(mesh.slots) for mesh in meshes]
    matrices = maps.array([instance.to_world for instance in instances])
    axes = matrices[:, :3, :3]
    cofactors = maps.cofactors(axes)
    # A mirrored copy is wound the other way, so that its outside stays its front.
    mirrored = (cofactors[:, 0] * axes[:, 0]).sum(axis=1) < 0.0
    cofactors[mirrored] *= -1.0

    own = np.repeat(np.arange(len(meshes)), corners)
    positions = np.einsum("nij,nj->ni", axes[own], np.concatenate([m.positions for m in meshes]))
    positions += (matrices[:, :3, 3] - origin)[own]
    normals = np.einsum("nij,nj->ni", cofactors[own], np.concatenate([m.normals for m in meshes]))
    sources = np.repeat(np.arange(len(meshes)), faces)
    triangles = np.concatenate([mesh.triangles for mesh in meshes])
    triangles = np.where(mirrored[sources, None], triangles[:, ::-1], triangles)
    triangles = triangles + (np.cumsum(corners) - corners)[sources, None]
    lightmaps = [mesh.lightmap for mesh in meshes if mesh.lightmap is not None]
    joined = Mesh(
        positions.astype(np.float32),
        normals.astype(np.float32),
        np.concatenate([mesh.uvs for mesh in meshes]),
        triangles.astype(np.int32),
        np.concatenate([mesh.slots for mesh in meshes]),
        lost=sum(mesh.lost for mesh in meshes),
        lightmap=np.concatenate(lightmaps) if len(lightmaps) == len(meshes) else None,
    )
    return joined, sources
