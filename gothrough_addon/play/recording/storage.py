"""A recording as plain records, and as it is stored in a scene.

It holds what happened and not what was pressed, so it replays the same after the level or the
physics has changed. The stored form is a NumPy `.npz` archive in Base64: each track's and each
mark's arrays, and a JSON header with the rest.
"""

import base64
import io
import json
import zipfile
import zlib
from contextlib import suppress
from dataclasses import asdict, astuple, dataclass, field, fields
from typing import Any

import bpy
import numpy as np
from bpy.types import ID, Scene

from ...core.geometry.maps import Array
from ...errors import UserError
from ...settings import bake_settings, properties
from ...sync.records import Colour
from .track import Track

#: 2 added what rules did. A recording with none of that is still written as 1.
FORMAT = 2
#: Row 0 of a recording's blocks is no block. A row below 0 is that many shots from the first.
NOTHING = 0
#: What Base64, `zipfile` and NumPy raise for bytes that are not what was written.
_DAMAGE = (ValueError, KeyError, EOFError, OSError, RuntimeError, zipfile.BadZipFile, zlib.error)
_TRACK_FIELDS = [each.name for each in fields(Track)]


@dataclass(frozen=True, eq=False)
class RecordedBody:
    """`rest` is the object's matrix in the frame of its track's poses."""

    obj: int
    rest: list[list[float]]
    track: Track


@dataclass(frozen=True)
class ShotPortal:
    end: str
    host: int
    on_host: list[list[float]]
    in_world: list[list[float]]
    sector: int


@dataclass(frozen=True, eq=False)
class RecordedMarks:
    """Glowing faces in the frame of `host`, each with the times when it came and went."""

    name: str
    colour: Colour
    glow: float
    host: int
    sector: int
    faces: Array
    spans: Array


@dataclass(frozen=True)
class RecordedEvent:
    """A rule that fired, `time` seconds into the recording."""

    time: float
    when: str
    do: str
    source: int
    target: int
    text: str


@dataclass(frozen=True)
class RecordedProperty:
    """The value that an action gave a property from each of some times on."""

    obj: int
    path: str
    name: str
    times: list[float]
    values: list[Any]


@dataclass(frozen=True, eq=False)
class RuleRecord:
    """What rules did. The tracks of `placed` are in the frames of the objects' parents."""

    events: list[RecordedEvent] = field(default_factory=list)
    #: When, which object, and whether it shows from then on.
    shown: list[tuple[float, int, bool]] = field(default_factory=list)
    placed: list[RecordedBody] = field(default_factory=list)
    properties: list[RecordedProperty] = field(default_factory=list)

    def __bool__(self) -> bool:
        return bool(self.events or self.shown or self.placed or self.properties)


@dataclass(frozen=True, eq=False)
class Recording:
    """Objects and sectors are rows of `blocks`, which holds None for what has been deleted."""

    blocks: list[ID | None]
    seconds: float
    first_frame: float
    player: int
    camera: int
    eye: Track
    movers: list[RecordedBody]
    #: When, which portal, and where it leads from then on.
    links: list[tuple[float, int, int]]
    shots: list[ShotPortal]
    marks: list[RecordedMarks]
    rules: RuleRecord


def names(scene: Scene) -> list[str]:
    return [recording.name for recording in bake_settings.of(scene).recordings]


def recordings() -> list[str]:
    """The names of the current scene's recordings, oldest first."""
    return names(bpy.context.scene)


def remove_recording(name: str | None = None) -> None:
    """Keyframes that were made from it stay."""
    scene = bpy.context.scene
    row, settings = row_of(scene, name), bake_settings.of(scene)
    settings.recordings.remove(row)
    settings.active = max(min(settings.active, len(settings.recordings) - 1), 0)


def row_of(scene: Scene, name: str | None) -> int:
    """With no name, the row of the recording that is chosen in the panel."""
    known = names(scene)
    if not known:
        raise UserError(f'Scene "{scene.name}" has no recording')
    if name is None:
        return min(bake_settings.of(scene).active, len(known) - 1)
    if name not in known:
        listed = ", ".join(f'"{other}"' for other in known[:10])
        raise UserError(f'There is no recording "{name}"; the scene has {listed}')
    return known.index(name)


def chosen(scene: Scene, name: str | None) -> bake_settings.StoredRecording:
    return bake_settings.of(scene).recordings[row_of(scene, name)]


def store(scene: Scene, name: str, made: Recording) -> str:
    """Add a recording, and give the name that it got."""
    settings, known = bake_settings.of(scene), names(scene)
    tries = (name, *(f"{name}.{number:03}" for number in range(1, len(known) + 1)))
    recording = settings.recordings.add()
    recording.name = next(free for free in tries if free not in known)
    recording.seconds, recording.data = made.seconds, _packed(made)
    for block in made.blocks:
        reference = recording.blocks.add()
        with suppress(ReferenceError):
            reference.block = block if block is None or block.name else None
    settings.active = len(known)
    properties.stamp(scene)
    return recording.name


def _packed(recording: Recording) -> str:
    arrays: dict[str, Any] = {}
    rules = recording.rules
    tracks = (mover.track for mover in (*recording.movers, *rules.placed))
    for row, track in enumerate((recording.eye, *tracks)):
        arrays |= {f"{name}{row}": getattr(track, name) for name in _TRACK_FIELDS}
        # Blender's own matrices hold no more than this.
        for name in ("poses", "rooms"):
            arrays[f"{name}{row}"] = arrays[f"{name}{row}"].astype(np.float32)
    for row, marks in enumerate(recording.marks):
        arrays |= {f"faces{row}": marks.faces.astype(np.float32), f"spans{row}": marks.spans}
    header = {
        "format": FORMAT if rules else 1,
        "plain": [recording.seconds, recording.first_frame, recording.player, recording.camera],
        "movers": [(mover.obj, mover.rest) for mover in recording.movers],
        "links": recording.links,
        "shots": [asdict(shot) for shot in recording.shots],
        "marks": [(m.name, m.colour, m.glow, m.host, m.sector) for m in recording.marks],
    }
    if rules:
        header["rules"] = {
            "events": [astuple(event) for event in rules.events],
            "shown": rules.shown,
            "placed": [(mover.obj, mover.rest) for mover in rules.placed],
            "properties": [astuple(each) for each in rules.properties],
        }
    archive = io.BytesIO()
    np.savez_compressed(archive, header=np.array(json.dumps(header)), **arrays)
    return base64.b64encode(archive.getvalue()).decode()


def load(scene: Scene, name: str | None) -> Recording:
    recording = chosen(scene, name)
    blocks = [reference.block for reference in recording.blocks]
    damaged = UserError(f'The recording "{recording.name}" is damaged')
    try:
        with np.load(io.BytesIO(base64.b64decode(recording.data)), allow_pickle=False) as archive:
            arrays = dict(archive)
        header = json.loads(str(arrays["header"]))
    except _DAMAGE:
        raise damaged from None
    if header["format"] > FORMAT:
        raise UserError(f'A newer GoThrough made the recording "{recording.name}"')
    # Each array has a checksum, but the archive's list of them has none.
    header.setdefault("rules", {each.name: [] for each in fields(RuleRecord)})
    tracks, marks = 1 + len(header["movers"] + header["rules"]["placed"]), len(header["marks"])
    if len(arrays) != 1 + tracks * len(_TRACK_FIELDS) + 2 * marks:
        raise damaged
    return _unpacked(header, arrays, blocks)


def _unpacked(header: dict[str, Any], arrays: Any, blocks: list[ID | None]) -> Recording:
    def track(row: int) -> Track:
        times, poses, jumps, sectors, rooms = (arrays[f"{name}{row}"] for name in _TRACK_FIELDS)
        return Track(times, poses.astype(float), jumps, sectors, rooms.astype(float))

    (seconds, first_frame, player, camera), rules = header["plain"], header["rules"]
    bodies = [
        RecordedBody(obj, rest, track(row))
        for row, (obj, rest) in enumerate(header["movers"] + rules["placed"], 1)
    ]
    return Recording(
        blocks,
        seconds,
        first_frame,
        player,
        camera,
        track(0),
        bodies[: len(header["movers"])],
        [tuple(link) for link in header["links"]],
        [ShotPortal(**shot) for shot in header["shots"]],
        [
            RecordedMarks(
                name, tuple(colour), glow, host, sector, arrays[f"faces{r}"], arrays[f"spans{r}"]
            )
            for r, (name, colour, glow, host, sector) in enumerate(header["marks"])
        ],
        RuleRecord(
            [RecordedEvent(*event) for event in rules["events"]],
            [tuple(change) for change in rules["shown"]],
            bodies[len(header["movers"]) :],
            [RecordedProperty(*each) for each in rules["properties"]],
        ),
    )
