"""A script for a second Blender: bakes the copy of a file that `job.py` has put in a folder."""

import importlib
import importlib.util
import json
import os
import sys
import threading
import traceback
from contextlib import suppress
from pathlib import Path
from typing import Any

import bpy
import numpy as np

#: The files in that folder.
SCENE, REQUEST, PIXELS = "scene.blend", "request.json", "pixels.npz"
PROGRESS, RESULT, REFUSAL, FAILURE = "progress.txt", "light.npz", "refusal.txt", "failure.txt"


def _load_add_on() -> Any:
    """This copy of it, under any name and wherever it is installed. Gives a way to its modules."""
    root = Path(__file__).parents[3]
    spec: Any = importlib.util.spec_from_file_location("gothrough", root / "__init__.py")
    add_on = sys.modules["gothrough"] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(add_on)
    add_on.register()
    return lambda name: importlib.import_module(f"gothrough.gothrough_addon.{name}")


def _end_with_parent() -> None:
    """Standard input closes when the first Blender ends, however it does."""
    os.read(0, 1)
    os._exit(1)


def main(folder: Path) -> None:
    def tell(share: float, stage: str) -> None:
        with (folder / PROGRESS).open("a", encoding="utf-8") as file:
            file.write(f"{share:.4f} {stage}\n")

    request, module = json.loads((folder / REQUEST).read_bytes()), _load_add_on()
    bpy.ops.wm.open_mainfile(filepath=str(folder / SCENE), use_scripts=False)
    window = bpy.context.window_manager.windows[0]
    window.scene = bpy.data.scenes[tuple(request["scene"])]
    window.view_layer = window.scene.view_layers[request["layer"]]
    with np.load(folder / PIXELS) as painted:
        for name, pixels in zip(request["painted"], painted.values(), strict=True):
            image: Any = bpy.data.images[name]
            image.scale(*pixels.shape[1::-1])
            image.pixels.foreach_set(pixels.ravel())
    module("output.lightmaps.staging").use_gpu(*request["gpu"])
    with bpy.context.temp_override(window=window):
        if bpy.context.object is not None and bpy.context.object.mode != "OBJECT":
            bpy.ops.object.mode_set(mode="OBJECT")
        module("sync.baked_light").clear(window.scene)
        level, values = module("sync.cache").current_level(), (request["samples"], request["texel"])
        try:
            bake = module("output.lightmaps.baking").bake(level, *values, folder, tell)
        except module("errors").UserError as error:
            (folder / REFUSAL).write_text(str(error), encoding="utf-8")
        else:
            (folder / RESULT).write_bytes(bake.to_bytes())


if __name__ == "__main__":
    threading.Thread(target=_end_with_parent, daemon=True).start()
    status = 0
    try:
        main(Path(sys.argv[-1]))
    except BaseException:
        status = 1
        with suppress(OSError):
            Path(sys.argv[-1], FAILURE).write_text(traceback.format_exc(), encoding="utf-8")
    # The `bpy` module may hang on its way out.
    os._exit(status)
