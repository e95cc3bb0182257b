"""Rendering many frames to disk, in a way that can be stopped and taken up again.

A note beside the output says how many frames are done and with what settings. A video's frames
wait in a folder beside it until all are there.
"""

import json
import os
import re
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import bpy
from bpy.types import Object

from .. import arguments, files, interrupts
from ..blender.overrides import Overrides
from ..core.audio.mixing import Samples
from ..errors import UserError
from ..play import timeline
from ..play.recording.replay import require_idle
from ..play.simulation import LimitWarning
from ..sync.cache import current_level
from . import media, soundtrack
from .pictures import RenderSetup

MOST_FRAMES = 100_000


@dataclass(frozen=True)
class Progress:
    done: int
    total: int
    #: None until a frame has been timed.
    seconds_left: float | None

    def __str__(self) -> str:
        if self.done == self.total or self.seconds_left is None:
            return f"{self.done} of {self.total} frames"
        minutes, seconds = divmod(round(self.seconds_left), 60)
        return f"{self.done} of {self.total} frames, {minutes}:{seconds:02} left"


def scene_frames() -> range:
    scene = bpy.context.scene
    return range(scene.frame_start, scene.frame_end + 1, scene.frame_step)


def checked_frames(frames: range | Sequence[int] | None) -> range:
    """From a range, or the first and the last frame."""
    if frames is None:
        frames = scene_frames()
    elif not isinstance(frames, range):
        if not isinstance(frames, Sequence) or len(frames) != 2:
            raise UserError(f"frames must be a range, or a first and a last, not {frames!r}")
        most = timeline.LAST_FRAME
        first, last = (arguments.whole_number("A frame", end, -most, most) for end in frames)
        if last < first:
            raise UserError(f"The range {first}-{last} is empty: it ends before it starts")
        frames = range(first, last + 1, bpy.context.scene.frame_step)
    if not frames or frames.step < 0:
        raise UserError(f"The frames {frames!r} are empty, or run backwards")
    if frames[MOST_FRAMES:] or max(-frames[0], frames[-1]) > timeline.LAST_FRAME:
        raise UserError(f"The frames {frames[0]}-{frames[-1]} are past the limit of {MOST_FRAMES}")
    return frames


def checked_output(path: Path, *others: str) -> Path:
    known = (*media.FORMATS, media.VIDEO, *others)
    if path.suffix.lower() not in known:
        raise UserError(f'The output "{path}" must end in one of {", ".join(known)}')
    return path


def is_video(path: Path) -> bool:
    return path.suffix.lower() == media.VIDEO


def numbered(pattern: Path, frame: int) -> Path:
    """As in Blender, the number replaces the last run of #, or else follows the name."""
    runs = list(re.finditer("#+", pattern.stem))
    start, end = runs[-1].span() if runs else (len(pattern.stem),) * 2
    number = f"{frame:0{end - start or 4}}"
    return pattern.with_stem(pattern.stem[:start] + number + pattern.stem[end:])


class RenderJob:
    """`path_of` names each frame's file, or gives the same video for all of them."""

    def __init__(self, path_of: Callable[[int], Path], frames: range, setup: RenderSetup) -> None:
        require_idle()
        self.frames, self._setup, self._scene = frames, setup, bpy.context.scene
        first = checked_output(path_of(frames[0]))
        self.video = first if is_video(first) else None
        self._note = first.with_name(f".{first.name}.unfinished")
        if self.video is None:
            self.pictures = [path_of(frame) for frame in frames]
        else:
            width, height = setup.size
            if width % 2 or height % 2 or min(width, height) < 4:
                raise UserError(
                    f'The video "{first.name}" needs an even width and height of at least 4, '
                    f"not {width}×{height}"
                )
            folder = first.with_name(f"{first.name}.frames")
            self.pictures = [folder / f"{row:06}.png" for row in range(len(frames))]
        for path in (first, *self.pictures):
            if path.is_dir():
                raise UserError(f'The output "{path}" is a folder')

        source = Path(bpy.data.filepath)
        saved = [source.name, source.stat().st_mtime_ns] if source.is_file() else None
        camera = setup.camera and setup.camera.name
        self._settings = [repr(frames), setup.engine, *setup.size, setup.depth, camera]
        self._settings += [self._scene.name, self._scene.camera and self._scene.camera.name, saved]
        self.done = 0
        self._timed: list[float] = []
        #: What a finished video's sound lacks.
        self.warnings: list[str] = []

    @property
    def outputs(self) -> list[Path]:
        return self.pictures if self.video is None else [self.video]

    @property
    def progress(self) -> Progress:
        left, timed = len(self.frames) - self.done, self._timed
        return Progress(
            self.done, len(self.frames), left * sum(timed) / len(timed) if timed else None
        )

    def finished_before(self) -> int:
        """How many frames an interrupted run with these settings has left."""
        try:
            settings, done = json.loads(self._note.read_bytes())
            pictures = self.pictures[:done] if settings == self._settings else []
        except (OSError, ValueError, TypeError):
            return 0
        return next((row for row, path in enumerate(pictures) if not path.is_file()), len(pictures))

    @contextmanager
    def running(self, resume: bool) -> Iterator[None]:
        """Call `step` in this block. The scene is given back afterwards."""
        scene = self._scene
        self.done = self.finished_before() if resume else 0
        with ExitStack() as stack:
            stack.callback(self._tidy_if_nothing_is_done)
            stack.enter_context(interrupts.on_forced_exit(self._tidy_if_nothing_is_done))
            files.make_folder(self.pictures[0].parent, self.outputs[0])
            self._write_note()
            overrides = Overrides()
            stack.callback(overrides.restore)
            timeline.keep_unkeyed(overrides, scene, current_level().roles)
            stack.callback(timeline.set_frame, scene, timeline.frame_of(scene))
            if self.done < len(self.frames):
                stack.enter_context(self._setup.ready(self.frames[self.done :]))
            yield

    def step(self) -> bool:
        """Render a frame, or else finish. Gives whether more is to be done."""
        try:
            if self.done < len(self.frames):
                self._render_next()
                return True
            if self.video is not None:
                interrupts.check()
                media.write_video(self.video, self.pictures, self._setup.size, self._sound())
        except UserError as error:
            interrupts.check()
            if not self.done:
                raise
            raise UserError(f"{str(error).rstrip('.?')}. {self.kept}") from None
        self._tidy()
        return False

    def _sound(self) -> Samples | None:
        track, seconds = soundtrack.of_frames(self.frames, self._setup.camera)
        self.warnings = track.problems
        if track.has_sound and not bpy.app.build_options.audaspace:
            self.warnings = ["This build of Blender has no audio, so the video is silent"]
        elif track.has_sound:
            return track.render(seconds)
        return None

    def finish(self, progress: Callable[[Progress], object] | None = None) -> None:
        """Take all the steps that are left."""
        with interrupts.watched():
            while self.step():
                if progress is not None:
                    progress(self.progress)

    @property
    def kept(self) -> str:
        return f"{self.done} of {len(self.frames)} frames are kept; run it again to go on"

    def _render_next(self) -> None:
        interrupts.check()
        started, path = time.perf_counter(), self.pictures[self.done]
        if self.video or self._scene.render.use_overwrite or not path.exists():
            self._scene.frame_set(self.frames[self.done])
            self._setup.write(path)
            # The first frame also pays for shaders and meshes, so only the latest count.
            self._timed = [*self._timed[-9:], time.perf_counter() - started]
        self.done += 1
        self._write_note()

    def _write_note(self) -> None:
        try:
            files.write(self._note, json.dumps([self._settings, self.done]), is_autosave=True)
        except UserError as error:
            raise UserError(str(error).replace(self._note.name, self.outputs[0].name)) from None

    def _tidy_if_nothing_is_done(self) -> None:
        if not self.done:
            self._tidy()

    def _tidy(self) -> None:
        with suppress(OSError):
            self._note.unlink(missing_ok=True)
            if self.video is not None:
                for picture in self.pictures:
                    picture.unlink(missing_ok=True)
                files.sweep(self.pictures[0])
                self.pictures[0].parent.rmdir()


def job_for(path: Path, frames: range | Sequence[int] | None, setup: RenderSetup) -> RenderJob:
    video = is_video(checked_output(path))
    return RenderJob(lambda f: path if video else numbered(path, f), checked_frames(frames), setup)


def render_animation(
    path: str | os.PathLike[str],
    frames: range | Sequence[int] | None = None,
    camera: Object | None = None,
    size: Sequence[int] | None = None,
    engine: str = "fast",
    depth: int | None = None,
    resume: bool = False,
    progress: Callable[[Progress], object] | None = None,
) -> list[Path]:
    """Write a video or numbered pictures, as the suffix says, and give their paths.

    With `resume`, the frames of an interrupted call with the same settings are not drawn again.
    """
    if not isinstance(path, str | os.PathLike):
        raise UserError(f"path must be a file's path, not {path!r}")
    job = job_for(Path(path), frames, RenderSetup.checked(camera, size, engine, depth))
    with job.running(resume):
        job.finish(progress)
    for message in job.warnings:
        warnings.warn(message, LimitWarning, stacklevel=2)
    return job.outputs
