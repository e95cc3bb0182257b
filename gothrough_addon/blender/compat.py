"""Everything that differs between the Blender versions we run on."""

import sys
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


def lamp_colour(light: Any) -> tuple[float, ...]:
    """With the exposure and the temperature that lamps have from 4.5."""
    warmth = light.temperature_color if getattr(light, "use_temperature", False) else (1, 1, 1)
    gain = 2.0 ** getattr(light, "exposure", 0.0)
    return tuple(gain * a * b for a, b in zip(light.color, warmth, strict=True))


def lamp_is_normalised(light: Any) -> bool:
    """From 4.5 a lamp's power may be given per unit of its surface."""
    return getattr(light, "normalize", True)


def white_balance(view_settings: Any) -> tuple[tuple[str, Any], ...]:
    """The names and values of those settings, if it is on. It came in 4.3."""
    if not getattr(view_settings, "use_white_balance", False):
        return ()
    names = ("use_white_balance", "white_balance_temperature", "white_balance_tint")
    return tuple((name, getattr(view_settings, name)) for name in names)


def voronoi_hashes_integers() -> bool:
    """Whether the Voronoi Texture has the cells of 5.0 and later."""
    return bpy.app.version >= (5, 0)


def eevee() -> Any:
    """The name of the EEVEE render engine."""
    return "BLENDER_EEVEE_NEXT" if bpy.app.version < (5, 0) else "BLENDER_EEVEE"


def eevee_ignores_projection() -> bool:
    """Whether EEVEE draws offscreen with the viewport's own lens, whatever matrix it is given.

    4.3 does, and 4.2.23 and 4.5 do not. The releases between are treated like 4.3, which is safe.
    """
    return bpy.app.version < (4, 2, 23) or (4, 3) <= bpy.app.version < (4, 5)


def misdraws_clipping_box() -> bool:
    """Whether a Clipping Region may show as a black shape. On Vulkan in 4.3 it often does."""
    return bpy.app.version < (5, 0) and gpu.platform.backend_type_get() == "VULKAN"


def get_input(modifier: Any, name: str) -> Any:
    """The value of a Geometry Nodes modifier's input. Before 5.2 it was a custom property."""
    key = modifier.node_group.interface.items_tree[name].identifier
    if hasattr(modifier, "properties"):
        return getattr(modifier.properties.inputs, key).value
    return modifier.get(key)


def set_input(modifier: Any, name: str, value: Any) -> None:
    key = modifier.node_group.interface.items_tree[name].identifier
    if hasattr(modifier, "properties"):
        getattr(modifier.properties.inputs, key).value = value
    else:
        modifier[key] = value
    modifier.id_data.update_tag()


def action_of(block: Any) -> tuple[Any, int]:
    """A datablock's action, and the handle of its slot in that. Slots came in 4.4."""
    data = block.animation_data
    return (data.action, getattr(data, "action_slot_handle", 0)) if data else (None, 0)


def set_action(block: Any, action: Any, slot: int) -> None:
    data = block.animation_data
    data.action = action
    if action is not None and hasattr(data, "action_slot_handle"):
        data.action_slot_handle = slot


def import_events() -> list[Any]:
    """The handlers that are told what has been appended, linked or pasted. They came in 4.3."""
    handlers = getattr(bpy.app.handlers, "blend_import_post", None)
    return [] if handlers is None else [handlers]


def script_command(script: str) -> list[str]:
    """How to run a script in a second Blender with no window. The `bpy` module has no binary."""
    if bpy.app.binary_path:
        return [bpy.app.binary_path, "-b", "--factory-startup", "-Y", "--python", script, "--"]
    return [sys.executable, "-P", script]


def has_denoiser() -> bool:
    """Some Linux distributions build Blender without OpenImageDenoise."""
    return bool(sys.modules["_cycles"].with_openimagedenoise)


def new_compositor(scene: Any) -> tuple[Any, Any]:
    """An empty compositing tree for a scene, and the socket that takes its picture."""
    if bpy.app.version < (5, 0):
        scene.use_nodes = True
        scene.node_tree.nodes.clear()
        return scene.node_tree, scene.node_tree.nodes.new("CompositorNodeComposite").inputs[0]
    tree: Any = bpy.data.node_groups.new("Compositor", "CompositorNodeTree")
    tree.interface.new_socket("Image", in_out="OUTPUT", socket_type="NodeSocketColor")
    scene.compositing_node_group = tree
    return tree, tree.nodes.new("NodeGroupOutput").inputs[0]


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
