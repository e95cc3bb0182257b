"""The GoThrough library in the Asset Browser.

Each asset is an empty that stands for the real thing, and is swapped for it as soon as it is
dropped. However Blender imports it, the user gets fresh local objects that share no link.
The library file is written by the Blender that will read it.
"""

from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import bpy
import bpy.utils.previews
from bpy.app import handlers, timers
from bpy.types import Depsgraph, Object, Scene
from mathutils import Matrix

from .. import files
from ..blender import saving, units
from ..blender.overrides import overridden
from ..blender.registry import Hooks
from ..edit import build
from ..errors import UserError
from ..settings import properties

LIBRARY = "GoThrough"
CATALOG_FILE = "blender_assets.cats.txt"
THUMBNAILS = Path(__file__).parents[2] / "thumbnails"

_CATALOG = "6f1d0a52-8c0e-4b7b-9d4e-3a7c5e21b9f4"
_FILE = "gothrough-1.blend"


@dataclass(frozen=True)
class Kind:
    """Something that can be added. The first object made becomes the active one."""

    label: str
    description: str
    icon: str
    add: Callable[[Matrix], Sequence[Object]]


def _door() -> tuple[float, float]:
    return units.metre(), 2.0 * units.metre()


def _add_player(matrix: Matrix) -> list[Object]:
    player = build.add_player(matrix)
    player.name = "Traveller"
    player.children[0].name = "Traveller Eye"
    build.play_as(player)
    return [player]


KINDS = {
    "PORTAL": Kind(
        "Portal",
        "A door that leads to another portal, once it has a destination",
        "MESH_PLANE",
        lambda matrix: [build.add_portal(matrix, *_door())],
    ),
    "PORTAL_PAIR": Kind(
        "Portal Pair",
        "Two doors that lead to each other",
        "LINKED",
        lambda matrix: build.add_portal_pair(matrix, *_door()),
    ),
    "TRAVELLER": Kind(
        "Traveller",
        "A player with a body and a camera, ready for Play",
        "ARMATURE_DATA",
        _add_player,
    ),
    "PORTAL_RENDERER": Kind(
        "PortalRenderer",
        "A camera with its own depth of portals",
        "CAMERA_DATA",
        lambda matrix: [
            build.add_renderer(matrix @ Matrix.Translation((0.0, 0.0, 1.6 * units.metre())))
        ],
    ),
}


def add(kind: str, matrix: Matrix) -> None:
    """Add one of `KINDS`, and leave it as the selection."""
    select(KINDS[kind].add(matrix))


def select(made: Sequence[Object]) -> None:
    """Select only these objects, and make the first one active."""
    layer = bpy.context.view_layer
    layer.update()
    for obj in list(layer.objects.selected):
        obj.select_set(False)
    shown = [obj for obj in made if obj.name in layer.objects]
    for obj in shown:
        obj.select_set(True)
    layer.objects.active = next(iter(shown), None)


def write_library(folder: Path) -> None:
    files.make_folder(folder)
    files.write(folder / CATALOG_FILE, f"VERSION 1\n{_CATALOG}:{LIBRARY}:{LIBRARY}\n")
    # `bpy.data.temp_data` would be tidier, but frees its result twice.
    with overridden() as overrides, ExitStack() as stack:
        made = set()
        for key, kind in KINDS.items():
            namesake = bpy.data.objects.get((kind.label, None))
            if namesake is not None:
                overrides.set(namesake, name=f"{kind.label} {_CATALOG}")
            obj = bpy.data.objects.new(kind.label, None)
            stack.callback(bpy.data.objects.remove, obj)
            made.add(obj)
            properties.object_settings(obj).asset = key
            obj.asset_mark()
            obj.asset_data.description, obj.asset_data.catalog_id = kind.description, _CATALOG
            obj.asset_data.license = "CC0-1.0"
            _set_thumbnail(obj, THUMBNAILS / f"{key.lower()}.png")
        with files.replacing(folder / _FILE) as part:
            saving.save_blocks(part, made, fake_user=True)


def is_written(folder: Path) -> bool:
    return (folder / CATALOG_FILE).is_file() and files.is_whole(folder / _FILE, ".blend")


def _set_thumbnail(obj: Object, path: Path) -> None:
    previews = bpy.utils.previews.new()
    try:
        source: Any = previews.load("thumbnail", str(path), "IMAGE")
        preview = obj.preview_ensure()
        preview.image_size = source.image_size
        preview.image_pixels = source.image_pixels[:]
    finally:
        bpy.utils.previews.remove(previews)


def _folder() -> Path:
    """Ours, for this version of Blender."""
    name = "assets-{}.{}".format(*bpy.app.version)
    package = (__package__ or "").rpartition(".gothrough_addon")[0]
    if package.startswith("bl_ext."):
        return Path(bpy.utils.extension_path_user(package, path=name))
    return Path(bpy.utils.user_resource("DATAFILES", path=f"gothrough/{name}"))


def _ours() -> list[Any]:
    """Our entries in the preferences, those left by another version of Blender included."""
    return [
        library
        for library in bpy.context.preferences.filepaths.asset_libraries
        if Path(library.path).name.startswith("assets-")
        and Path(library.path).parent.name == "gothrough"
    ]


def _offer_library() -> None:
    folder = _folder()
    if not is_written(folder):
        try:
            write_library(folder)
        except UserError as error:
            print(f"GoThrough's asset library is left out until the next start. {error}")
            return
    library: Any = next(iter(_ours()), None)
    if library is None:
        library = bpy.context.preferences.filepaths.asset_libraries.new(name=LIBRARY)
    if Path(library.path) != folder:
        library.path, library.import_method = str(folder), "APPEND"


def _stands_in(obj: Object) -> bool:
    return properties.has_settings(obj) and properties.object_settings(obj).asset in KINDS


def swap_stand_ins() -> None:
    bpy.context.view_layer.update()
    for obj in [obj for obj in bpy.context.scene.objects if _stands_in(obj)]:
        kind, place = properties.object_settings(obj).asset, obj.matrix_world.translation.copy()
        bpy.data.objects.remove(obj)
        # A drop turns things to the surface under the cursor; doors and people stand upright.
        add(kind, Matrix.Translation(place))


def _watch(_scene: Scene, depsgraph: Depsgraph) -> None:
    if bpy.app.background or depsgraph.mode != "VIEWPORT":
        return
    if depsgraph.id_type_updated("COLLECTION") and not timers.is_registered(swap_stand_ins):
        blocks = (update.id.original for update in depsgraph.updates)
        if any(isinstance(block, Object) and _stands_in(block) for block in blocks):
            timers.register(swap_stand_ins)


_hooks = Hooks((_watch, handlers.depsgraph_update_post))


def register() -> None:
    _hooks.add()
    if not bpy.app.background:
        timers.register(_offer_library, first_interval=0.1, persistent=True)


def unregister() -> None:
    _hooks.remove()
    for timer in (_offer_library, swap_stand_ins):
        if timers.is_registered(timer):
            timers.unregister(timer)
    if not bpy.app.background:
        for library in _ours():
            bpy.context.preferences.filepaths.asset_libraries.remove(library)
