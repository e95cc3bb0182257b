"""Taking down what happens in a simulation."""

import math
from collections.abc import Callable
from contextlib import suppress
from functools import partial

import bpy
import numpy as np
from bpy.types import ID, Object

from ...blender.convert import to_array
from ...core.geometry import maps
from ...core.geometry.maps import Array
from ...core.physics.body_step import BodyState
from ...core.physics.timestep import TICK
from ...poses.snapshot import Pose
from ...poses.viewer import Viewer
from ...settings import properties
from ...sync.bodies import Binding
from ...sync.level import Level
from ...sync.records import Colour
from .. import timeline
from ..effects import Effect
from ..player_tools import PlayerTools
from ..portal_gun import Shot
from ..rules.runner import RuleRunner
from ..simulated_objects import SimulatedObjects
from .rule_recorder import RuleRecorder
from .storage import NOTHING, RecordedBody, RecordedMarks, Recording, ShotPortal
from .track_writer import TrackSample, TrackWriter

LONGEST_RECORDING = 1800.0

_Look = tuple[str, Colour, float, int, int, int]


class Recorder:
    """Writes a simulation's ticks into a `Recording`.

    Call `note` at the end of each tick. `see` gives the viewer of a player in some pose.
    """

    def __init__(
        self,
        level: Level,
        simulated: SimulatedObjects,
        tools: PlayerTools,
        rules: RuleRunner,
        see: Callable[[Level, Pose], Viewer],
    ) -> None:
        self._simulated, self._tools, self._see = simulated, tools, see
        self._began, self._first_frame = simulated.time, timeline.frame_of(bpy.context.scene)
        self.seconds = 0.0
        self._blocks: list[ID | None] = [None]
        self._rows: dict[int, int] = {}
        self._shots: list[tuple[Shot, ShotPortal]] = []
        self._links: list[tuple[float, int, int]] = []
        self._leads: dict[int, int] = {}
        self._passages: object = None
        self._marks: dict[_Look, list[tuple[Array, list[float]]]] = {}
        self._showing: dict[Effect, tuple[Array, dict[bytes, list[float]]]] = {}

        binding, head = simulated.need_player()
        self._player, self._camera = self._row(binding.obj), self._row(head.camera)
        self._eye = TrackWriter(self._of_eye(level, simulated.sample(binding.body.key)))
        self._movers: dict[int, tuple[int, Array, TrackWriter]] = {}
        for key, each in simulated.bindings.items():
            self._add_mover(level, each, simulated.sample(key))
        self._rules = RuleRecorder(level, rules, simulated, self._row)
        self._note_changes(level, 0.0)

    def _add_mover(self, level: Level, binding: Binding, first: BodyState) -> None:
        if binding.obj is not None:
            track = TrackWriter(self._of_body(level, first))
            self._movers[binding.body.key] = self._row(binding.obj), binding.rest, track

    def _row(self, block: ID | None) -> int:
        if block is None:
            return NOTHING
        if block.session_uid not in self._rows:
            self._rows[block.session_uid] = len(self._blocks)
            self._blocks.append(block)
        return self._rows[block.session_uid]

    def _sector(self, level: Level, key: int) -> int:
        return self._row(level.roles.sector_collections.get(key))

    def _of_body(self, level: Level, sample: BodyState) -> TrackSample:
        pose = maps.placed(sample.pose, sample.space.to_world)
        return TrackSample(pose, self._sector(level, sample.space.sector), len(sample.taken))

    def _of_eye(self, level: Level, sample: BodyState) -> TrackSample:
        unit = self._simulated.character.unit
        eye = self._see(level, Pose(sample.pose, sample.back, sample.space, sample.skew, unit))
        place, scale = eye.eye_to_world[:3, 3], maps.scale_of(sample.pose)
        if sample.skew is None and not eye.space.warp:
            scale = maps.scale_of(eye.eye_to_world) * unit
        pose = maps.without_scale(eye.eye_to_world) @ maps.scaling(scale, np.zeros(3))
        room = scale
        for passage in level.portals.passages.of(eye.space).near(place, scale):
            entry = passage.entry
            x, y, z = np.abs(maps.apply(entry.world_to_frame, place) - (0, 0, entry.height / 2))
            beside = max(x - entry.width / 2.0, 0.0), max(z - entry.height / 2.0, 0.0)
            room = min(room, math.hypot(y, *beside))
        return TrackSample(
            maps.placed(pose, eye.space.to_world),
            self._sector(level, eye.space.sector),
            len(sample.taken),
            eye.passed,
            room / maps.greatest_scale(eye.space.from_world),
        )

    def note(self, level: Level) -> None:
        simulated = self._simulated
        self.seconds = simulated.time - self._began
        for step in simulated.moves.every_step():
            key = step.body.key
            # A rule may show a prop that was hidden when the recording began.
            if key not in self._movers and key in simulated.bindings:
                self._add_mover(level, simulated.bindings[key], step.at(0.0))
            if key in self._movers:
                at = partial(_through, partial(self._of_body, level), step.at)
                self._movers[key][2].follow(self.seconds, at)
            if simulated.has_player and step.body is simulated.character:
                at = partial(_through, partial(self._of_eye, level), step.at)
                self._eye.follow(self.seconds, at)
        self._rules.note(level, self.seconds)
        self._note_changes(level.refresh(), max(self.seconds - TICK / 2.0, 0.0))

    def _note_changes(self, level: Level, time: float) -> None:
        if level.portals.passages is not self._passages:
            self._passages = level.portals.passages
            leads = {
                self._portal(level, obj): self._portal(level, properties.portal(obj).destination)
                for obj in level.roles.portals.values()
                if obj.session_uid in level.portals.openings
            }
            leads = dict.fromkeys(self._leads, NOTHING) | leads
            self._links += [(time, a, b) for a, b in leads.items() if self._leads.get(a) != b]
            self._leads = leads
        live = self._tools.effects
        for effect in self._showing.keys() - live:
            for span in self._showing.pop(effect)[1].values():
                span[1] = time
        for effect in live:
            with suppress(ReferenceError):
                self._note_faces(level, effect, time)

    def _shot_at(self, obj: Object | None) -> Shot | None:
        gun = self._tools.gun
        return next((gun.shots[end] for end, own in gun.portals.items() if own == obj), None)

    def _portal(self, level: Level, obj: Object | None) -> int:
        shot = self._shot_at(obj)
        if shot is None:
            return self._row(obj)
        if not any(shot is known for known, _ in self._shots):
            host = self._row(bpy.context.scene.objects.get(shot.host))
            places = shot.on_host.tolist(), shot.in_world.tolist()
            sector = self._sector(level, shot.space.sector)
            self._shots.append((shot, ShotPortal(shot.end, host, *places, sector)))
        return -1 - next(row for row, (known, _) in enumerate(self._shots) if known is shot)

    def _note_faces(self, level: Level, effect: Effect, time: float) -> None:
        faces, spans = self._showing.get(effect, (None, {}))
        if effect.faces is faces or effect.obj is None:
            return
        host = effect.obj.parent
        if host is not None and self._shot_at(host):
            host = host.parent
        to_host = to_array(effect.obj.matrix_world)
        if effect.space is not None:
            to_host = effect.space.to_world @ to_host
        if host is not None:
            to_host = maps.array(np.linalg.pinv(to_array(host.matrix_world))) @ to_host
        sector = self._sector(level, effect.space.sector if effect.space else 0)
        look = effect.name, effect.colour, effect.glow, self._row(host), sector

        now = {face.tobytes(): face for face in effect.faces}
        for gone in spans.keys() - now.keys():
            spans.pop(gone)[1] = time
        for new in (key for key in now if key not in spans):
            face, spans[new] = maps.apply(to_host, now[new]), [time, math.inf]
            self._marks.setdefault((*look, len(face)), []).append((face, spans[new]))
        self._showing[effect] = effect.faces, spans

    def recording(self) -> Recording:
        return Recording(
            self._blocks,
            self.seconds,
            self._first_frame,
            self._player,
            self._camera,
            self._eye.track(),
            [RecordedBody(row, rest.tolist(), t.track()) for row, rest, t in self._movers.values()],
            self._links,
            [shot for _, shot in self._shots],
            [
                RecordedMarks(*look[:5], *map(np.array, zip(*faces, strict=True)))
                for look, faces in self._marks.items()
            ],
            self._rules.record(),
        )


def _through(
    read: Callable[[BodyState], TrackSample], at: Callable[[float], BodyState], share: float
) -> TrackSample:
    return read(at(share))
