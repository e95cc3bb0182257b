"""A script for a second Blender: packs into a file all that it refers to, and reports the rest.

Packing cannot be undone, so it is not done to the scene that the user has open.
"""

import json
import os
import sys
from contextlib import suppress
from pathlib import Path

import bpy

#: Begins the line of standard output that lists, as JSON, the files that are still outside.
MARK = "GoThrough could not pack: "


def main(path: str) -> None:
    bpy.ops.wm.open_mainfile(filepath=path, use_scripts=False)
    if bpy.data.libraries:
        bpy.ops.object.make_local(type="ALL")
    bpy.ops.file.make_paths_absolute()
    # It reports each file that is missing as an error, and packs the others.
    with suppress(RuntimeError):
        bpy.ops.file.pack_all()
    bpy.context.preferences.filepaths.save_version = 0
    bpy.ops.wm.save_as_mainfile(filepath=path, compress=True, relative_remap=False)
    used = {str(block.library.filepath) for block in bpy.data.user_map() if block.library}
    libraries = {library.filepath for library in bpy.data.libraries}
    left = set(bpy.utils.blend_paths(packed=False)) - (libraries - used)
    print(f"\n{MARK}{json.dumps(sorted(filter(None, left)))}", flush=True)


if __name__ == "__main__":
    try:
        main(sys.argv[-1])
    except BaseException as error:
        print(f"\n{error}", file=sys.stderr, flush=True)
    if (own := Path(bpy.app.tempdir)).name.startswith("blender_"):
        with suppress(OSError):
            own.rmdir()
    # The `bpy` module may hang on its way out.
    os._exit(0)
