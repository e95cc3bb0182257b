"""Renders frames of files in a process that never loads the add-on, and runs no script of theirs.

Each argument is `FILE=FRAME,FRAME...`. The pictures go beside the file.
"""

import os
import sys
from pathlib import Path

import bpy

for job in sys.argv[1:]:
    path, _, frames = job.rpartition("=")
    for frame in frames.split(","):
        bpy.ops.wm.open_mainfile(filepath=path, use_scripts=False)
        scene = bpy.context.scene
        scene.frame_set(int(frame))
        scene.render.filepath = str(Path(path).with_suffix(f".{frame}.png"))
        bpy.ops.render.render(write_still=True)
        assert not bpy.app.autoexec_fail
assert not hasattr(bpy.types.Object, "gothrough")
assert not any("gothrough" in name and "editable" not in name for name in sys.modules)
os._exit(0)
