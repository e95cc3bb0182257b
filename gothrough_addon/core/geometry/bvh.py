"""Blender's BVH over each mesh, built once and kept for as long as the mesh is."""

from weakref import WeakKeyDictionary

import numpy as np
from mathutils.bvhtree import BVHTree

from . import maps
from .maps import Array
from .meshes import Mesh, MeshInstance

#: A placement whose axes differ in scale by more than this is treated as squashed flat.
_FLATTEST = 1e-6

_trees: WeakKeyDictionary[Mesh, BVHTree] = WeakKeyDictionary()
_placed: WeakKeyDictionary[MeshInstance, tuple[BVHTree, Array]] = WeakKeyDictionary()


def tree_of(mesh: Mesh) -> BVHTree:
    """A tree in the mesh's own coordinates, whose indices are rows of `mesh.triangles`."""
    tree = _trees.get(mesh)
    if tree is None:
        tree = _trees[mesh] = _build(mesh.positions, mesh)
    return tree


def placed_tree(placement: MeshInstance) -> tuple[BVHTree, Array]:
    """A placement's tree, and the map from the world into it."""
    found = _placed.get(placement)
    if found is None:
        mesh, to_world = placement.shape.mesh, placement.to_world
        scales = np.linalg.svd(to_world[:3, :3], compute_uv=False)
        if scales[2] > _FLATTEST * scales[0]:
            found = tree_of(mesh), maps.inverse(to_world)
        else:
            # An object scaled to zero along an axis still shows, but has no inverse.
            flat = _build(mesh.positions @ to_world[:3, :3].T, mesh)
            found = flat, maps.translation(-to_world[:3, 3])
        _placed[placement] = found
    return found


def _build(positions: np.ndarray, mesh: Mesh) -> BVHTree:
    return BVHTree.FromPolygons(positions.tolist(), mesh.triangles.tolist(), all_triangles=True)
