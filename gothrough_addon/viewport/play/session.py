"""One run of Play in a viewport, from its keys to its picture."""

import math
import time
import warnings
from collections.abc import Callable
from contextlib import ExitStack

import bpy
from bpy.types import Context, Event

from ...blender.convert import to_array
from ...core.geometry import maps
from ...core.physics.timestep import TICK
from ...core.physics.walking_capsule import CharacterSettings
from ...play.simulation import LimitWarning, Simulation, play_frame, rules_of
from ...play.snapshots import current_snapshot
from ...render.native.blender_view import BlenderView
from ...render.stopwatch import Stopwatch
from ...settings import properties
from .. import cards
from . import hud, rule_words
from .actions import act
from .keys import PlayKeys
from .sound import PlaySound
from .takeover import LONGEST_FRAME, PlayView

_HINT_SECONDS, _NOTICE_SECONDS, _SPRAY_SECONDS = 6.0, 2.5, 0.03

#: Called after each frame of Play with its simulation, and the real seconds that the frame took.
observers: list[Callable[[Simulation, float], object]] = []


class PlaySession(PlayView):
    """Play's game loop: each timer event steps the simulation and paints a frame."""

    def __init__(self, context: Context, records: bool = False) -> None:
        self._records = records
        self._keys = PlayKeys(context)
        self._turn = (0.0, 0.0)
        self._clock = time.perf_counter()
        self._since_tick = 0.0
        self.shows_keys = False
        self._notice, self._noticed_at = "", 0.0
        self._sprayed_at, self._warned = 0.0, 0
        self._words: object = None
        #: What rules have to say: the messages, the finish, the log, and what can be used.
        self.messages, self.finish, self.log = list[str](), list[str](), list[str]()
        self.prompt = ""
        super().__init__(context, self._keys.hint())

    def _begin(self, context: Context, stack: ExitStack) -> None:
        self.simulation = _start(self._blender, context)
        stack.callback(self.simulation.end)
        self._sound = PlaySound(self.simulation)
        stack.callback(self._sound.stop)
        if self._records:
            self.simulation.record()

    def _goes_on(self) -> bool:
        return self.simulation.running

    def handle(self, event: Event) -> None:
        action = self._keys.note(event)
        if action == "help":
            self.shows_keys = not self.shows_keys
        elif action is not None:
            self._face()
            self._say(act(self.simulation, action))
        elif event.type in {"MOUSEMOVE", "INBETWEEN_MOUSEMOVE"}:
            self._look(event)
        elif event.type == "TIMER":
            self._frame()

    def _look(self, event: Event) -> None:
        region = self._blender.region
        dx, dy = event.mouse_x - event.mouse_prev_x, event.mouse_y - event.mouse_prev_y
        centre = region.x + region.width // 2, region.y + region.height // 2
        leash = min(region.width, region.height) // 4
        off_centre = max(abs(event.mouse_x - centre[0]), abs(event.mouse_y - centre[1]))
        # A leap that lands near the middle is our own warp arriving, not the user's hand.
        if max(abs(dx), abs(dy)) < leash or off_centre > leash // 4:
            yaw, pitch = self._keys.look(dx, dy)
            self._turn = self._turn[0] + yaw, self._turn[1] + pitch
        if off_centre > leash and not bpy.context.preferences.inputs.use_mouse_continuous:
            self._window.cursor_warp(*centre)

    def _frame(self) -> None:
        now, simulation = time.perf_counter(), self.simulation
        watch = Stopwatch()
        taken, self._clock = now - self._clock, now
        turn, self._turn = self._turn, (0.0, 0.0)
        region = self._blender.region
        rules_of(simulation).senses.look_through(region.width, region.height)
        simulation.control(*self._keys.control())
        with warnings.catch_warnings(action="ignore", category=LimitWarning):
            may_lag = not (self.picture.own_look or observers)
            dt = play_frame(
                simulation, min(taken, LONGEST_FRAME), turn, now + LONGEST_FRAME, may_lag
            )
        watch.lap("Step")
        self._since_tick += dt
        if self._since_tick >= TICK:
            self._since_tick = 0.0
            self._keys.used()
        if not self.running:
            return

        for observer in observers:
            observer(simulation, taken)
        if len(simulation.warnings) > self._warned:
            self._warned = len(simulation.warnings)
            self._say(simulation.warnings[-1])
        if self._keys.is_held("spray") and now > self._sprayed_at + _SPRAY_SECONDS:
            self._sprayed_at = now
            self._say(act(simulation, "spray"))
        self._follow_rules()
        words = self._lines(), self.notice, self.shows_keys and repr(simulation.abilities)
        words += self.messages, self.finish, self.log, self.prompt
        snapshot = current_snapshot()
        self._sound.update(snapshot)
        if (
            self.picture.update(snapshot, simulation.viewer(), simulation.camera, watch)
            or words != self._words
        ):
            self._blender.region.tag_redraw()
        self._words = words

    def _follow_rules(self) -> None:
        simulation, runner = self.simulation, rules_of(self.simulation)
        self.messages = rule_words.messages(runner.events, simulation.time)
        if simulation.finished and not self.finish:
            self.finish = rule_words.finish(runner.events)
        if properties.scene_settings(self._scene).show_rule_log:
            self.log = rule_words.log(runner.events, simulation.variables)
        usable = None if simulation.held or not runner.senses.usable else simulation.usable
        self.prompt = ""
        if usable is not None and runner.engine.listens("USE", usable.session_uid):
            self.prompt = f"{self._keys.name('grab')}: use"

    def _face(self) -> None:
        if any(self._turn):
            self.simulation.turn(*self._turn)
            self._turn = (0.0, 0.0)

    def _say(self, text: str | None) -> None:
        if text:
            self._notice, self._noticed_at = text, self.simulation.time

    @property
    def notice(self) -> str:
        return self._notice if self.simulation.time < self._noticed_at + _NOTICE_SECONDS else ""

    def _lines(self) -> list[str]:
        simulation = self.simulation
        lines = [self._keys.hint()] if simulation.time < _HINT_SECONDS else []
        if simulation.running and simulation.floating:
            lines.insert(0, "Floating: there is no floor below")
        if simulation.recording:
            lines.insert(0, f"● Recording  {math.floor(simulation.time)} s")
        return lines

    def _draw(self) -> None:
        self.picture.show()
        lines = self._lines()
        if self.picture.statistics and properties.scene_settings(self._scene).show_statistics:
            lines = self.picture.statistics.lines() + lines
        cards.at_foot(lines)
        if not self.simulation.third_person:
            hud.sight()
        if self.notice or self.prompt:
            hud.notice(self.notice or self.prompt)
        hud.announce(self.messages, self.finish)
        if self.log:
            hud.log(self.log)
        if self.shows_keys:
            hud.keys(self._keys.table(self.simulation.abilities))


def _start(blender: BlenderView, context: Context) -> Simulation:
    eye_to_world = maps.without_scale(maps.inverse(to_array(blender.data.view_matrix)))
    if not blender.data.is_perspective:
        # A parallel view has its eye in the middle of what it shows.
        eye_to_world = eye_to_world @ maps.translation((0.0, 0.0, blender.data.view_distance))
    settings = CharacterSettings(speed=context.preferences.inputs.walk_navigation.walk_speed)
    return Simulation(eye_to_world, settings)
