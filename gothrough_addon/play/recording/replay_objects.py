"""What a recording needs in the scene: a camera, the shot portals, marks and switches."""

import bisect
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import bpy
import numpy as np
from bpy.types import ID, Collection, Object, Scene

from ...blender import units
from ...blender.convert import to_matrix
from ...blender.overrides import plain
from ...core.geometry import maps
from ...core.geometry.maps import Array
from ...core.geometry.spaces import Space
from ...edit import build
from ...poses import viewer
from ...settings import properties
from ...sync.level import Level
from ..portal_gun import Shot, add_shot
from . import mark_objects
from .storage import NOTHING, Recording, RuleRecord, ShotPortal
from .track import Track

_PORTAL = "gothrough.portal"


@dataclass(frozen=True)
class Motion:
    """An object, and the track that it follows."""

    obj: Object
    track: Track
    #: The object's matrix for a pose of the track.
    matrix: Callable[[Array], Array]
    #: Whether that is in the frame of its parent, and not of the world.
    is_local: bool = False

    def show(self, pose: Array) -> None:
        setattr(
            self.obj,
            "matrix_basis" if self.is_local else "matrix_world",
            to_matrix(self.matrix(pose)),
        )


@dataclass(frozen=True)
class Switch:
    """A property, and the value that it takes at each of some times."""

    block: ID
    path: str
    name: str
    times: Sequence[float]
    values: Sequence[Any]

    @property
    def owner(self) -> Any:
        """Found anew each time: Blender notices only when the datablock itself is gone."""
        return self.block.path_resolve(self.path) if self.path else self.block

    def at(self, time: float) -> Any:
        return self.values[max(bisect.bisect_right(self.times, time + 1e-9) - 1, 0)]


class ReplayObjects:
    """The objects that show a recording. What the scene no longer has is left out."""

    def __init__(
        self, level: Level, scene: Scene, recording: Recording, name: str, smoothing: float = 0.0
    ) -> None:
        self._scene, self._recording = scene, recording
        self._in_scene = set(scene.objects)
        #: New datablocks, and the lists of the user's objects with the lengths that they had.
        self.made: list[ID] = []
        self._lengthened: list[tuple[Object, str, int]] = []
        self.motions: list[Motion] = []
        self.switches: list[Switch] = []
        #: The sockets that must be told the recording's time.
        self.clocks: list[Any] = []
        #: The objects that rules changed, and those of them whose eye in the Outliner must be open.
        self.ruled: list[Object] = []
        self.revealed: list[Object] = []

        self._level, roles = level, level.roles
        homes = {obj: roles.home_of(obj.session_uid) for obj in self._in_scene}
        self._follow_rules(recording.rules)
        for mover in recording.movers:
            if (obj := self._object(mover.obj)) is not None:
                track = mover.track.smoothed(smoothing * (mover.obj == recording.player))
                rest = maps.array(mover.rest)
                self.motions.append(Motion(obj, track, lambda pose, rest=rest: pose @ rest))
                self._switch_sectors(obj, track, homes[obj])
        self.camera = self._add_camera(f"{name} Camera", recording.eye.smoothed(smoothing))
        self._switch_links([self._add_shot(shot) for shot in recording.shots])
        for found in recording.marks:
            host = self._object(found.host)
            if host is not None or found.host == NOTHING:
                obj, blocks, clock = mark_objects.build(found)
                obj.parent = host
                (self._sector(found.sector) or scene.collection).objects.link(obj)
                self.made += blocks
                self.clocks.append(clock)

    def _object(self, row: int) -> Object | None:
        block = self._recording.blocks[row]
        usable = isinstance(block, Object) and block in self._in_scene and block.library is None
        return block if usable and isinstance(block, Object) else None

    def _sector(self, row: int) -> Collection | None:
        block = self._recording.blocks[row]
        return block if isinstance(block, Collection) else None

    def _follow_rules(self, record: RuleRecord) -> None:
        for mover in record.placed:
            if (obj := self._object(mover.obj)) is not None:
                rest = maps.array(mover.rest)
                self.motions.append(Motion(obj, mover.track, lambda p, rest=rest: p @ rest, True))
        changes: dict[Object, dict[float, bool]] = {}
        for time, row, shows in record.shown:
            if (obj := self._object(row)) is not None:
                changes.setdefault(obj, {})[time] = not shows
        for obj, found in changes.items():
            times, hidden = list(found), list(found.values())
            self.switches.append(Switch(obj, "", "hide_viewport", times, hidden))
            # A portal, or a wall that is only there to block, is never rendered.
            is_door = properties.is_portal(obj) and not properties.is_mirror(obj)
            if not (is_door or (obj.hide_render and not (obj.hide_viewport or obj.hide_get()))):
                self.switches.append(Switch(obj, "", "hide_render", times, hidden))
            self.revealed += [obj] * obj.hide_get()
        for each in record.properties:
            with suppress(ValueError, AttributeError):
                if (obj := self._object(each.obj)) is not None:
                    values = [tuple(v) if isinstance(v, list) else v for v in each.values]
                    switch = Switch(obj, each.path, each.name, each.times, values)
                    getattr(switch.owner, switch.name)
                    self.switches.append(switch)
        blocks = (*(m.obj for m in self.motions), *(switch.block for switch in self.switches))
        self.ruled = [block for block in dict.fromkeys(blocks) if isinstance(block, Object)]

    def _add_camera(self, name: str, track: Track) -> Object:
        model = self._object(self._recording.camera)
        data: Any = model.data.copy() if model else bpy.data.cameras.new(name)
        data.name = name
        data.animation_data_clear()
        if model is None:
            data.lens, data.clip_start, data.clip_end = viewer.default_lens()
        camera = bpy.data.objects.new(name, data)
        self._scene.collection.objects.link(camera)
        self.made += [camera, data]
        build.make_renderer(camera)
        settings = properties.renderer(camera)
        settings.depth, settings.goes_through = viewer.depth_of(model), False
        settings.body = self._object(self._recording.player)
        if model is not None and properties.is_renderer(model):
            settings.show_body = properties.renderer(model).show_body

        self.motions.append(Motion(camera, track, maps.without_scale))
        self._switch_sectors(camera, track, None)
        scales = np.linalg.norm(track.poses[:, :3, 2], axis=1) / units.metre()
        rows = [0, *(1 + np.flatnonzero(np.abs(np.diff(np.log(scales))) > 1e-3)).tolist()]
        if np.abs(scales - 1.0).max() > 1e-3:
            for clip in ("clip_start", "clip_end"):
                values = (getattr(data, clip) * scales[rows]).tolist()
                self.switches.append(Switch(data, "", clip, track.times[rows].tolist(), values))
        return camera

    def _add_shot(self, shot: ShotPortal) -> Object:
        host, sector = self._object(shot.host), self._sector(shot.sector)
        places = maps.array(shot.on_host), maps.array(shot.in_world)
        space = Space(sector.session_uid if sector else 0)
        portal = add_shot(self._level, Shot(shot.end, host.name if host else "", *places, space))
        assert portal.data is not None
        self.made += [portal, portal.data]
        return portal

    def _choices(
        self, obj: Object, path: str, field: str, wanted: Sequence[ID | None]
    ) -> list[int]:
        """Add to the list that a keyed number chooses from. Gives the number of each."""
        choices: Any = obj.path_resolve(path)
        self._lengthened.append((obj, path, len(choices)))
        numbers = {}
        for block in dict.fromkeys(wanted):
            setattr(choices.add(), field, block)
            numbers[block] = len(choices)
        return [numbers[block] for block in wanted]

    def _switch_sectors(self, obj: Object, track: Track, home: Collection | None) -> None:
        rows = [0, *(1 + np.flatnonzero(np.diff(track.sectors))).tolist()]
        sectors = [self._sector(row) for row in track.sectors[rows].tolist()]
        settings = properties.object_settings(obj)
        if sectors != [home] or settings.keyed_sectors:
            numbers = self._choices(obj, "gothrough.keyed_sectors", "sector", sectors)
            times = track.times[rows].tolist()
            self.switches.append(Switch(obj, "gothrough", "keyed_sector", times, numbers))

    def _switch_links(self, shots: list[Object]) -> None:
        def find(row: int) -> Object | None:
            return shots[-1 - row] if row < 0 else self._object(row)

        changes: dict[Object, dict[float, Object | None]] = {}
        for time, row, leads_to in self._recording.links:
            if (portal := find(row)) is not None and properties.is_portal(portal):
                changes.setdefault(portal, {0.0: None})[time] = find(leads_to)
        for portal, found in changes.items():
            settings, targets = properties.portal(portal), list(found.values())
            if targets != [settings.destination] or settings.keyed_links:
                numbers = self._choices(portal, f"{_PORTAL}.keyed_links", "destination", targets)
                self.switches.append(Switch(portal, _PORTAL, "keyed_link", list(found), numbers))

    def set_switches(self, values: Iterable[Any]) -> None:
        for switch, value in zip(self.switches, values, strict=True):
            with suppress(ReferenceError):
                if plain(getattr(switch.owner, switch.name)) != value:
                    setattr(switch.owner, switch.name, value)

    def shorten_lists(self) -> None:
        for obj, path, length in self._lengthened:
            with suppress(ReferenceError):
                choices: Any = obj.path_resolve(path)
                while len(choices) > length:
                    choices.remove(length)
