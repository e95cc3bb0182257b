"""Playing a page with real keys, fingers or an emulated headset, as a sample's tour says.

The page's clock moves only when a pilot says so, so a slow machine plays as a fast one does.
"""

import math
from pathlib import Path

import numpy as np

CLOCK = """
(() => {
  let now = 1000, waiting = new Map(), last = 0;
  performance.now = () => now;
  window.requestAnimationFrame = (call) => (waiting.set(++last, call), last);
  window.cancelAnimationFrame = (id) => waiting.delete(id);
  window.pump = (seconds) => {
    now += 1000 * seconds;
    const due = waiting;
    waiting = new Map();
    for (const call of due.values()) call(now);
  };
})();
"""
_FRAME, _SPEED = 0.2, 3.0


def emulated_headset():
    """A script that gives the page a headset, as `device`."""
    library = Path(__file__).parents[2] / "player/node_modules/iwer/build/iwer.min.js"
    return f"""{CLOCK};{library.read_text(encoding="utf-8")};
    window.device = new IWER.XRDevice(IWER.metaQuest3, {{stereoEnabled: true}});
    device.installRuntime({{forceInstall: true}});"""


class Pilot:
    """Has the calls of `Guide` that the puzzles' tours use."""

    def __init__(self, page, player="Player"):
        self.page, self.tab, self.player, self.sim, self.pitch = page, page.tab, player, self, 0.0

    def wait(self, seconds):
        frames = max(math.ceil(seconds / _FRAME), 1)
        self.page.run(f"for (let n = 0; n < {frames}; n++) pump({seconds / frames})")

    def matrix(self, name):
        return np.reshape(self.page.run("return gothrough.matrix(given)", name), (4, 4)).T

    @property
    def finished(self):
        return self.page.run("return gothrough.finished")

    def offset(self, place):
        return (np.linalg.inv(self.matrix(self.player)) @ (*(*place, 0.0)[:3], 1.0))[:3]

    def look(self, seconds, turn=0.0, pitch=0.0):
        self.turn(math.radians(turn), math.radians(pitch))
        self.wait(seconds)

    def face(self, seconds, *place):
        x, y, z = self.offset(place)
        pitch = math.atan2(z - 1.65, math.hypot(x, y)) if len(place) > 2 else self.pitch
        self.turn(math.atan2(-x, y), pitch - self.pitch)
        self.pitch = pitch
        self.wait(seconds)

    def to(self, x, y, within=0.5):
        for _ in range(60):
            before, left = self.matrix(self.player), math.hypot(*self.offset((x, y))[:2])
            if left < within or self.finished:
                return
            self.face(0, x, y)
            self.walk(min(left / _SPEED, 0.4))
            if np.linalg.norm((self.matrix(self.player) - before)[:3, 3]) > 4:
                return
        raise AssertionError(f"({x}, {y}) was not reached")

    def along(self, *places, watching=None, within=0.5):
        for place in places:
            self.to(*place, within=within)

    def through(self, name):
        door = self.matrix(name)
        middle, ahead = door[:2, 3], door[:2, 1] / np.linalg.norm(door[:2, 1])
        ahead *= np.sign((middle - self.matrix(self.player)[:2, 3]) @ ahead)
        self.along(middle - 0.8 * ahead, middle + ahead, within=0.3)

    def grab(self):
        self.use()

    def drop(self):
        self.use()


class Keys(Pilot):
    def start(self):
        self.tab.keyboard.press("Enter")
        self.wait(0)
        return self

    def hold(self, key, seconds):
        self.tab.keyboard.down(key)
        self.wait(seconds)
        self.tab.keyboard.up(key)

    def turn(self, yaw, pitch):
        for angle, keys in ((yaw, ("ArrowRight", "ArrowLeft")), (pitch, ("PageDown", "PageUp"))):
            if abs(angle) > 0.01:
                self.hold(keys[bool(angle > 0)], abs(angle) / 2)

    def walk(self, seconds):
        self.hold("w", seconds)

    def use(self):
        self.tab.keyboard.press("e")


class Fingers(Pilot):
    def start(self):
        self.wire = self.page.context.new_cdp_session(self.tab)
        self.tab.get_by_role("button", name="Play").tap()
        self.wait(0)
        return self

    def drag(self, x, y, across, down, seconds=0.0):
        self.page.run("window.moved = new Promise((done) => { window.onpointermove = done })")
        for kind, points in (("Start", [(x, y)]), ("Move", [(x + across, y + down)]), ("End", [])):
            touches = [{"x": x, "y": y} for x, y in points]
            self.wire.send(
                "Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": touches}
            )
            if kind == "Move":
                # The browser holds a move back until its next real frame.
                self.page.run("await window.moved")
                self.wait(seconds)

    def turn(self, yaw, pitch):
        strokes = math.ceil(math.hypot(yaw, pitch) / 0.4) if math.hypot(yaw, pitch) > 0.1 else 0
        for _ in range(strokes):
            self.drag(230, 40, -200 * yaw / strokes, -200 * pitch / strokes)

    def walk(self, seconds):
        self.drag(80, 180, 0, -60, seconds)

    def use(self):
        self.tab.get_by_role("button", name="Use", exact=True).tap()


class Headset(Pilot):
    """Turns by its head, walks by the left stick and aims with the right hand."""

    yaw = 0.0

    def start(self):
        self.wait(0)
        self.tab.get_by_role("button", name="Enter VR").click()
        self.page.until("!gothrough.paused")
        self.place(0, 0)
        self.turn(0, 0)
        self.wait(0)
        return self

    def place(self, x, y):
        """In the real room, with Y ahead."""
        self.page.run(
            "for (const part of [device, device.controllers.right]) part.position.set(...given)",
            [x, 1.65, -y],
        )

    def offset(self, place):
        x, y, z = super().offset(place)
        cos, sin = math.cos(self.yaw), math.sin(self.yaw)
        return x * cos + y * sin, y * cos - x * sin, z

    def turn(self, yaw, pitch):
        self.yaw += yaw
        a, b = self.yaw / 2, (self.pitch + pitch) / 2
        turn = np.outer((math.cos(a), math.sin(a)), (math.cos(b), math.sin(b)))
        self.page.run(
            "for (const part of [device, device.controllers.right]) part.quaternion.set(...given)",
            [turn[0, 1], turn[1, 0], -turn[1, 1], turn[0, 0]],
        )

    def stick(self, hand, x, y, seconds):
        for push, time in (((x, y), seconds), ((0, 0), 0)):
            self.page.run(f"device.controllers.{hand}.updateAxes('thumbstick', ...given)", push)
            self.wait(time)

    def walk(self, seconds):
        self.stick("left", 0, -1, seconds)

    def use(self):
        for value in (1, 0):
            self.page.run(f"device.controllers.right.updateButtonValue('trigger', {value})")
            self.wait(0)
