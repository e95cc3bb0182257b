"""Runs inside the windowed Blender, and evaluates the snippets that the tests leave in a folder."""

import json
import sys
import textwrap
import traceback
from pathlib import Path

import bpy

FOLDER = Path(sys.argv[-1])
PRELUDE = """
import bpy, math, sys
from mathutils import Euler, Matrix, Vector
window = bpy.context.window_manager.windows[0]
area = max(window.screen.areas, key=lambda a: (a.type == "VIEW_3D", a.width * a.height))
region = [r for r in area.regions if r.type == "WINDOW"][-1]
space = area.spaces.active
objects = bpy.data.objects
addon = sys.modules.get("bl_ext.user_default.gothrough")
if addon:
    import scenes
    from scenes import AWAY, at
    panes = addon.gothrough_addon.viewport.draw_handlers.viewports.panes
    playing = addon.operators.play.session()
api = addon and addon.api
"""
names = {}


def answer(code):
    exec(PRELUDE, names)
    exec(f"def snippet():\n{textwrap.indent(textwrap.dedent(code), '    ')}", names)
    if "open_mainfile" in code or "read_homefile" in code:
        return names["snippet"]()
    with bpy.context.temp_override(**{key: names[key] for key in ("window", "area", "region")}):
        return names["snippet"]()


def serve():
    request = FOLDER / "request"
    if request.exists():
        code = request.read_text()
        request.unlink()
        try:
            reply = json.dumps({"value": answer(code)}, default=list)
        except Exception:
            reply = json.dumps({"error": traceback.format_exc()})
        (FOLDER / "reply.part").write_text(reply)
        (FOLDER / "reply.part").rename(FOLDER / "reply")
    return 0.02


bpy.context.preferences.view.show_splash = False
bpy.context.preferences.view.smooth_view = 0
sys.path.append(str(FOLDER))
bpy.app.timers.register(serve, first_interval=0.3, persistent=True)
