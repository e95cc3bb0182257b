"""Publishing the level as a web page, exporting it as glTF, and restoring one that is imported."""

from collections.abc import Callable
from pathlib import Path

import bpy
from bpy.app import handlers
from bpy.props import BoolProperty, EnumProperty, StringProperty
from bpy.types import Context, Depsgraph, Event, Scene
from bpy_extras.io_utils import ExportHelper

from ..gothrough_addon import api
from ..gothrough_addon.blender.registry import Hooks
from ..gothrough_addon.output.gltf import node_extras
from .base import Edit, Outcome


class _WriteLevel(Edit, ExportHelper):
    bl_options = set()

    def invoke(self, context: Context, event: Event) -> Outcome:
        return ExportHelper.invoke(self, context, event)

    def write(self, write: Callable[[str], list[str]]) -> None:
        warnings = write(self.properties.filepath)
        self.report({"INFO"}, f"Wrote {Path(self.properties.filepath).name}")
        for warning in warnings:
            self.report({"WARNING"}, warning)


class GOTHROUGH_OT_publish(_WriteLevel):
    """Write the level as one web page that anyone can walk, on a desktop, a phone or in VR"""

    bl_idname = "gothrough.publish"
    bl_label = "Publish"

    filename_ext = ".html"
    filter_glob: StringProperty(default="*.html;*.zip", options={"HIDDEN"})
    format: EnumProperty(
        name="Format",
        description="What to write",
        items=(
            (".html", "Web Page", "One file, which opens from disk or from any host"),
            (".zip", "Zip for itch.io", "The page as index.html, in a zip"),
        ),
    )
    opens: BoolProperty(name="Open in Browser", description="Show the page once it is written")

    def check(self, context: Context) -> bool:
        self.filename_ext = self.format
        return ExportHelper.check(self, context)

    def edit(self, context: Context) -> None:
        self.write(api.publish)
        path = Path(bpy.path.abspath(self.properties.filepath)).absolute()
        if self.opens and path.suffix.lower() == ".html":
            bpy.ops.wm.url_open(url=path.as_uri())


class GOTHROUGH_OT_export_gltf(_WriteLevel):
    """Write the level as glTF, with its portals, travellers and rules"""

    bl_idname = "gothrough.export_gltf"
    bl_label = "Export Level as glTF"

    filename_ext = ".glb"
    filter_glob: StringProperty(default="*.glb", options={"HIDDEN"})

    def edit(self, context: Context) -> None:
        self.write(api.export)


def _restore_imported(scene: Scene, depsgraph: Depsgraph) -> None:
    # An export or a bake reports a graph of its own, from any thread.
    if depsgraph.mode == "VIEWPORT" and depsgraph.id_type_updated("COLLECTION"):
        imported = (update.id.original for update in depsgraph.updates if update.id)
        is_ours = any(node_extras.KEY in block for block in imported if block is not None)
        if is_ours and node_extras.restore_imported(scene):
            bpy.context.view_layer.update()


_hooks = Hooks((_restore_imported, handlers.depsgraph_update_post))
_register, _unregister = bpy.utils.register_classes_factory(
    (GOTHROUGH_OT_publish, GOTHROUGH_OT_export_gltf)
)


def register() -> None:
    _register()
    _hooks.add()


def unregister() -> None:
    _hooks.remove()
    _unregister()
