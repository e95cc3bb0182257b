"""Everything that differs between the Blender versions we run on."""

from typing import Any

import bpy
import gpu
from bpy.types import Material, NodeTree, World


def node_tree(owner: Material | World) -> NodeTree | None:
    """The nodes that shade `owner`. Before 5.0 they could be switched off."""
    if bpy.app.version < (5, 0) and not owner.use_nodes:
        return None
    return owner.node_tree


def ensure_node_tree(owner: Material | World) -> Any:
    if bpy.app.version < (5, 0):
        owner.use_nodes = True
    return owner.node_tree


def eevee() -> Any:
    """The name of the EEVEE render engine."""
    return "BLENDER_EEVEE_NEXT" if bpy.app.version < (5, 0) else "BLENDER_EEVEE"


def eevee_ignores_projection() -> bool:
    """Whether EEVEE draws offscreen with the viewport's own lens, whatever matrix it is given.

    4.3 does, and 4.2.23 and 4.5 do not. The releases between are treated like 4.3, which is safe.
    """
    return bpy.app.version < (4, 2, 23) or (4, 3) <= bpy.app.version < (4, 5)


def start_gpu() -> None:
    """Make the `gpu` module work in a Blender that has no window."""
    if not bpy.app.background or _gpu_started():
        return
    if hasattr(gpu, "init"):
        gpu.init()
        return

    # Before 5.2 only a render starts the GPU.
    images = set(bpy.data.images)
    scene = bpy.data.scenes.new("GoThrough GPU")
    camera = bpy.data.cameras.new("GoThrough GPU")
    try:
        scene.camera = bpy.data.objects.new("GoThrough GPU", camera)
        scene.collection.objects.link(scene.camera)
        scene.render.engine = "BLENDER_WORKBENCH"  # pyright: ignore[reportAttributeAccessIssue]
        scene.render.resolution_x = scene.render.resolution_y = 8
        bpy.ops.render.render(scene=scene.name)
    finally:
        bpy.data.scenes.remove(scene)
        bpy.data.cameras.remove(camera)
        for image in set(bpy.data.images) - images:
            bpy.data.images.remove(image)


def _gpu_started() -> bool:
    try:
        gpu.state.blend_get()
    except SystemError:
        return False
    return True
