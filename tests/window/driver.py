"""A real Blender under Xvfb, driven by real keys and clicks. Points have their origin top left."""

import json
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
from gothrough.devtools import packaging, windowed
from gothrough.devtools.system import ROOT

WIDTH, HEIGHT = 1280, 800


class Window:
    def __init__(self, folder, *options, source=ROOT):
        self.folder = folder
        self.blender = windowed.for_tests()
        self.blender.install(folder, packaging.build_zip(Path(sys.executable), folder, source))
        for name in (
            "remote.py",
            "scenes.py",
            "three_rooms.py",
            "harmless_edits.py",
            "node_trees.py",
        ):
            for helper in (source / "tests").rglob(name):
                shutil.copy(helper, folder)

        screen = ["Xvfb", "-displayfd", "1", "-screen", "0", f"{WIDTH}x{HEIGHT}x24", "-noreset"]
        self._screen = subprocess.Popen(screen, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
        self.display = ":" + self._screen.stdout.readline().decode().strip()
        self._log = folder / "blender.log"
        self._read = 0
        command, environment = self.blender.launch(
            folder,
            *options,
            *("--window-geometry", 0, 0, WIDTH, HEIGHT, "--python", folder / "remote.py"),
            *("--", folder),
            DISPLAY=self.display,
        )
        with self._log.open("w") as log:
            self._process = subprocess.Popen(command, env=environment, stdout=log, stderr=log)

    def close(self):
        for process in (self._process, self._screen):
            process.terminate()
            process.wait()

    def quit(self):
        """Ask Blender to quit, and give its exit status."""
        self.run("bpy.app.timers.register(lambda: bpy.ops.wm.quit_blender() and None)")
        return self._process.wait(60)

    def output(self):
        """What Blender has printed since the last call."""
        text = self._log.read_text(errors="replace")
        new, self._read = text[self._read :], len(text)
        return new

    def run(self, code, timeout=400):
        """Run the body of a function inside Blender, and give what it returns."""
        reply = self.folder / "reply"
        (self.folder / "request.part").write_text(code)
        (self.folder / "request.part").rename(self.folder / "request")
        deadline = time.monotonic() + timeout
        while not reply.exists():
            assert self._process.poll() is None, f"Blender died:\n{self.output()}"
            assert time.monotonic() < deadline, f"Blender hangs:\n{self.output()}"
            time.sleep(0.01)
        answer = json.loads(reply.read_text())
        reply.unlink()
        assert "error" not in answer, answer["error"]
        return answer["value"]

    def until(self, code, timeout=60):
        """Wait for a snippet to return something true."""
        deadline = time.monotonic() + timeout
        while not (value := self.run(code)):
            assert time.monotonic() < deadline, f"Never true: {code}\n{self.output()}"
        return value

    def settle(self):
        """Let Blender handle what it has been sent, and draw."""
        for _ in range(3):
            self.run("pass")

    def _tool(self, *command):
        environment = {**os.environ, "DISPLAY": self.display}
        return subprocess.check_output([str(part) for part in command], env=environment)

    def send(self, *words):
        self._tool("xdotool", *words)
        self.settle()

    def move(self, x, y):
        self.send("mousemove", round(x), round(y))

    def pointer(self):
        words = self._tool("xdotool", "getmouselocation").split()
        return int(words[0][2:]), int(words[1][2:])

    def click(self, x, y):
        self.move(x - 1, y)
        self.move(x, y)
        self.send("click", 1)

    def drag(self, start, end):
        self.move(start[0] - 1, start[1])
        self.move(*start)
        self.send("mousedown", 1)
        for point in np.linspace(start, end, 8)[1:]:
            self.move(*point)
        self.send("mouseup", 1)

    def key(self, *keys):
        for key in keys:
            self.send("key", key)

    def add(self, name, *transforms):
        """Find something in Shift+A by its name."""
        self.key("shift+a")
        self.send("key", "--delay", 40, *name)
        self.key("Return")
        self.transform(*transforms)

    def transform(self, *steps):
        """Type each, such as "gz1.5", and Enter."""
        for step in steps:
            self.key(step[0])
            keys = [{".": "period", "-": "minus"}.get(key, key) for key in step[1:]]
            self.send("key", "--delay", 40, *keys, "Return")

    def box(self, region="region"):
        """Left, top, width and height of a region, named by an expression."""
        x, y, width, height = self.run(f"r = {region}; return r.x, r.y, r.width, r.height")
        return x, HEIGHT - y - height, width, height

    def screenshot(self, name=None):
        """The screen once it has stopped changing. With a name it is kept, for people to see."""
        last = None
        for _ in range(40):
            self.settle()
            raw = self._tool("import", "-silent", "-window", "root", "-depth", 8, "rgb:-")
            if raw == last:
                break
            last = raw
        if name is not None:
            folder = Path(os.environ.get("GOTHROUGH_SCREENSHOTS", self.folder))
            self._tool("import", "-silent", "-window", "root", folder / f"{name}.png")
        return np.frombuffer(last, np.uint8).reshape(HEIGHT, WIDTH, 3)

    def viewport(self, name=None):
        x, y, width, height = self.box()
        return self.screenshot(name)[y : y + height, x : x + width]

    def open_sidebar(self, tab="GoThrough"):
        self.move(400, 500)
        if not self.run("return space.show_region_ui"):
            self.key("n")
        self.settle()
        self.until(f"""
            sidebar = next(r for r in area.regions if r.type == "UI")
            if sidebar.width > 100 and not sidebar.is_property_readonly("active_panel_category"):
                sidebar.active_panel_category = "{tab}"
                sidebar.tag_redraw()
                return True
        """)
        time.sleep(0.4)

    def open_panel(self, name):
        """Show one of our panels alone in a tab, so that its buttons are where they always are."""
        self.run(f"""
            shown = bpy.types.{name}
            if hasattr(bpy.types, "TEST_PT_alone"):
                bpy.utils.unregister_class(bpy.types.TEST_PT_alone)
            class TEST_PT_alone(bpy.types.Panel):
                bl_label, bl_category = shown.bl_label, "Alone"
                bl_space_type, bl_region_type = "VIEW_3D", "UI"
                def draw(self, context):
                    shown.fill(self, self.layout, context)
            bpy.utils.register_class(TEST_PT_alone)
        """)
        self.open_sidebar("Alone")

    def click_sidebar(self, x, y):
        """Click a point measured from the sidebar's top left corner."""
        left, top, _, _ = self.box('next(r for r in area.regions if r.type == "UI")')
        self.click(left + x, top + y)

    def pixel_of(self, point):
        """Where a point of the scene is on the screen."""
        x, y = self.run(f"""
            from bpy_extras.view3d_utils import location_3d_to_region_2d
            found = location_3d_to_region_2d(region, space.region_3d, {point})
            return region.x + found.x, region.y + found.y
        """)
        return round(x), round(HEIGHT - y)

    def start_play(self):
        self.run('bpy.ops.gothrough.play("INVOKE_DEFAULT")')
        self.until("return playing.picture.statistics is not None")

    def hold(self, key, until):
        self.send("keydown", key)
        try:
            self.until(until)
        finally:
            self.send("keyup", key)
