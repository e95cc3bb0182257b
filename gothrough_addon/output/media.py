"""Having Blender encode pictures and videos."""

import shutil
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import bpy
import numpy as np
from bpy.types import Image, Scene
from numpy.typing import NDArray

from .. import files
from ..blender import saving
from ..blender.overrides import Overrides, overridden
from ..core.audio.mixing import Samples
from ..errors import UserError, reason
from ..play import effects
from ..render import colour_settings
from . import soundtrack

#: Blender's name for the format of each suffix.
FORMATS = {
    ".png": "PNG",
    ".exr": "OPEN_EXR",
    ".jpg": "JPEG",
    ".jpeg": "JPEG",
    ".tif": "TIFF",
    ".tiff": "TIFF",
    ".webp": "WEBP",
    ".bmp": "BMP",
    ".tga": "TARGA",
}
VIDEO = ".mp4"


@contextmanager
def _plain_scene() -> Iterator[Any]:
    """A scene that changes no colour, with the current one's frame rate and quality."""
    own, scene = bpy.context.scene.render, bpy.data.scenes.new("GoThrough Output")
    try:
        colour_settings.make_plain(Overrides(), scene)
        render = scene.render
        render.fps, render.fps_base, render.dither_intensity = own.fps, own.fps_base, 0.0
        render.image_settings.quality = own.image_settings.quality
        yield scene
    finally:
        bpy.data.scenes.remove(scene)


def choose_format(overrides: Overrides, scene: Scene, kind: str) -> None:
    """Keep the scene's own depth and codec if it already writes this format."""
    settings = scene.render.image_settings
    if settings.file_format != kind:
        overrides.keep(settings, "color_depth", "color_mode", "file_format")
        if hasattr(settings, "media_type"):
            overrides.set(settings, media_type="VIDEO" if kind == "FFMPEG" else "IMAGE")
        overrides.set(settings, file_format=kind, color_mode="RGB")


def save(image: Image, scene: Scene, path: Path) -> None:
    """In the format that the suffix names, with the scene's view transform."""
    with overridden() as overrides, files.replacing(path) as part:
        choose_format(overrides, scene, FORMATS[path.suffix.lower()])
        saving.save_render(image, scene, part, path.suffix)


def new_image(name: str, pixels: NDArray[Any]) -> Image:
    """From display bytes or scene-linear floats, top row first."""
    is_linear = pixels.dtype != np.uint8
    image: Any = bpy.data.images.new(name, *pixels.shape[1::-1], float_buffer=is_linear)
    image.pixels.foreach_set(pixels[::-1].astype(np.float32).ravel() / (1 if is_linear else 255))
    return image


def write_picture(path: Path, pixels: NDArray[Any]) -> None:
    image = new_image("GoThrough Output", pixels)
    try:
        with _plain_scene() as scene:
            save(image, scene, path)
    finally:
        bpy.data.images.remove(image)


@contextmanager
def leaving_no_result() -> Iterator[None]:
    """Remove the Render Result that rendering makes, if the file had none."""
    before = set(bpy.data.images)
    try:
        yield
    finally:
        effects.remove([i for i in set(bpy.data.images) - before if i.type == "RENDER_RESULT"])


def write_video(
    path: Path, pictures: Sequence[Path], size: tuple[int, int], sound: Samples | None = None
) -> None:
    """H.264 in MP4, from pictures in one folder, with any `sound` as AAC."""
    # Blender would read a "#" in the user's own path as the place for a frame number.
    with (
        files.scratch_folder() as folder,
        ExitStack() as stack,
        _plain_scene() as scene,
        leaving_no_result(),
    ):
        editor = scene.sequence_editor_create()
        strips = editor.strips if hasattr(editor, "strips") else editor.sequences
        strip = strips.new_image("Frames", str(pictures[0].absolute()), 1, 1)
        for picture in pictures[1:]:
            strip.elements.append(picture.name)
        made, render = folder / f"video{VIDEO}", scene.render
        scene.frame_start, scene.frame_end = 1, len(pictures)
        (render.resolution_x, render.resolution_y), render.filepath = size, str(made)
        choose_format(Overrides(), scene, "FFMPEG")
        render.ffmpeg.format, render.ffmpeg.codec = "MPEG4", "H264"
        render.ffmpeg.constant_rate_factor = "HIGH"
        if sound is not None:
            soundtrack.write_wav(folder / "sound.wav", sound)
            made_sound = strips.new_sound("Sound", str(folder / "sound.wav"), 2, 1).sound
            stack.callback(bpy.data.sounds.remove, made_sound)
            render.ffmpeg.audio_codec, render.ffmpeg.audio_channels = "AAC", "STEREO"
            render.ffmpeg.audio_mixrate, render.ffmpeg.audio_bitrate = soundtrack.RATE, 192
        # Blender would put the time and the path of the open file into the video.
        render.use_stamp_date = render.use_stamp_filename = render.use_stamp_render_time = False
        try:
            with saving.writing(made):
                bpy.ops.render.render(animation=True, scene=scene.name)
            files.require_whole(made, VIDEO)
        except OSError as error:
            where = f'Cannot use "{folder.parent}" to encode "{path}"'
            raise UserError(f"{where}: {reason(error)}") from None
        if _frames_in(made) != len(pictures):
            raise UserError(f'Blender could not encode all the frames of "{path}"')
        with files.replacing(path) as part:
            shutil.copyfile(made, part)


def _frames_in(video: Path) -> int:
    try:
        clip = bpy.data.movieclips.load(str(video))
    except RuntimeError:
        return 0
    try:
        return clip.frame_duration
    finally:
        bpy.data.movieclips.remove(clip)
