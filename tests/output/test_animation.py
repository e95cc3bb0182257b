"""Frames and videos on disk."""

from contextlib import ExitStack
from pathlib import Path

import bpy
import numpy as np
import pytest
import scenes
from faults import file_limit, our_bug
from gothrough import api
from gothrough.gothrough_addon.output import media
from gothrough.gothrough_addon.output.animation import numbered
from gothrough.gothrough_addon.output.cycles import planning
from gothrough.gothrough_addon.render import resources, still
from pictures import differing, graded_shot, read
from scenes import AWAY, at

SIZE = (96, 64)


class Stop(Exception):
    pass


def stop_after(count):
    def progress(now):
        if now.done == count:
            raise Stop

    return progress


@pytest.fixture
def scene():
    """Six frames, in which a recorded player crosses the cut hall."""
    scenes.hall(AWAY)
    api.add_player(at(0, -0.3))
    with api.simulate() as sim:
        sim.record()
        sim.control(forward=1)
        sim.step(5 / 24 + 0.01)
    api.keyframe()
    scene = bpy.context.scene
    scene.render.resolution_x, scene.render.resolution_y = SIZE
    return scene


def picture_at(frame, engine="fast"):
    bpy.context.scene.frame_set(frame)
    return graded_shot(engine, SIZE)


def names(folder):
    return sorted(path.name for path in folder.iterdir())


@pytest.mark.parametrize("engine", ["fast", "solid"])
def test_a_sequence_follows_the_scenes_range_size_and_colours(scene, tmp_path, engine):
    scene.view_settings.view_transform, scene.view_settings.exposure = "AgX", 1.0
    scene.frame_start, scene.frame_step = 2, 2
    before, told = scenes.census(), []
    paths = api.render_animation(
        tmp_path / "new" / "é {x}.png", engine=engine, progress=told.append
    )
    assert (scenes.census(), scene.frame_current) == (before, 1)
    assert names(tmp_path / "new") == ["é {x}0002.png", "é {x}0004.png", "é {x}0006.png"]
    for frame, path in zip((2, 4, 6), paths, strict=True):
        assert (read(path) == picture_at(frame, engine)).all()
    assert [(now.done, now.total) for now in told] == [(1, 3), (2, 3), (3, 3)]
    assert told[0].seconds_left > 0 == told[-1].seconds_left


def test_markers_change_the_camera_unless_one_is_named(scene, tmp_path):
    first, other = scene.camera, scenes.add("Other", bpy.data.cameras.new("Other"), at(0, -1, 2))
    for frame, camera in ((1, first), (3, other)):
        scene.timeline_markers.new("", frame=frame).camera = camera
    cut = api.render_animation(tmp_path / "a#.png", (2, 3))
    static = api.render_animation(tmp_path / "b#.png", (2, 3), camera=other)
    assert scene.camera == first
    assert [a.read_bytes() == b.read_bytes() for a, b in zip(cut, static, strict=True)] == [0, 1]


def test_a_video_holds_the_frames_at_the_scenes_rate(scene, tmp_path):
    scene.view_settings.view_transform, scene.render.fps = "AgX", 30
    before = scenes.census()
    (path,) = api.render_animation(tmp_path / "a #.mp4", size=(192, 128))
    assert (names(tmp_path), scenes.census()) == (["a #.mp4"], before)
    scene.frame_set(6)
    expected = graded_shot(size=(192, 128))
    clip = bpy.data.movieclips.load(str(path))
    assert (clip.frame_duration, clip.fps, clip.size[:]) == (6, 30, (192, 128))

    player = scenes.new_scene()
    player.view_settings.view_transform, player.render.filepath = "Standard", str(tmp_path / "last")
    player.render.resolution_x, player.render.resolution_y = 192, 128
    editor = player.sequence_editor_create()
    strips = editor.strips if hasattr(editor, "strips") else editor.sequences
    strips.new_movie("Video", str(path), 1, -4)
    bpy.ops.render.render(write_still=True, scene=player.name)
    assert np.median(np.abs(read(tmp_path / "last.png") - expected)) <= 3
    assert differing(read(tmp_path / "last.png"), expected, by=40) < 0.03


@pytest.mark.parametrize(("engine", "glow"), [("fast", 5.0), ("solid", 0.5), ("cycles", 5.0)])
def test_an_exr_holds_scene_linear_colours(tmp_path, engine, glow):
    _, far = scenes.hall(AWAY)
    scenes.box((-2, 1, 0), (2, 1.1, 3), (glow, 0.25, 0.05), far.matrix_world @ at(turn=180))
    scenes.camera(at(0, -1, 1.5))
    scenes.flat_lighting()
    bpy.context.scene.cycles.samples, bpy.context.scene.cycles.use_denoising = 1, False
    view = bpy.context.scene.view_settings
    view.view_transform, view.look, view.exposure = "AgX", "AgX - Punchy", 2.0
    (path,) = api.render_animation(tmp_path / "a.exr", (1, 1), size=(16, 16), engine=engine)
    assert (view.view_transform, view.look, view.exposure) == ("AgX", "AgX - Punchy", 2.0)
    pixels = np.array(bpy.data.images.load(str(path)).pixels).reshape(16, 16, 4)
    assert pixels[8, 8] == pytest.approx((glow, 0.25, 0.05, 1.0), rel=0.03)


def test_cycles_gives_the_same_colours_as_pixels_and_as_a_file(scene, tmp_path):
    scene.view_settings.view_transform, scene.view_settings.exposure = "AgX", 1.0
    scene.cycles.samples, scene.cycles.use_denoising = 1, False
    (path,) = api.render_animation(tmp_path / "a.png", (3, 3), engine="cycles")
    assert (read(path) == picture_at(3, "cycles")).all()
    assert differing(read(path), picture_at(3)) < 0.05


@pytest.mark.parametrize("suffix", [".jpg", ".TIF", ".bmp"])
def test_other_formats_are_graded_once(scene, tmp_path, suffix):
    scene.view_settings.view_transform = "AgX"
    (path,) = api.render_animation(tmp_path / f"a{suffix}", (1, 1))
    assert np.median(np.abs(read(path) - picture_at(1))) <= 1


@pytest.mark.parametrize("name", ["a.png", "a.mp4"])
def test_an_interrupted_run_goes_on_where_it_stopped(scene, tmp_path, name, monkeypatch):
    # H.264's bytes may differ between two runs, so a video is known by the frames that went in.
    encode, encoded = media.write_video, {}

    def write_video(path, pictures, size, sound):
        encoded[path] = [picture.read_bytes() for picture in pictures]
        encode(path, pictures, size, sound)

    def frames(paths):
        return [frame for path in paths for frame in encoded.get(path) or [path.read_bytes()]]

    monkeypatch.setattr(media, "write_video", write_video)
    whole = api.render_animation(tmp_path / "whole" / name)
    with pytest.raises(Stop):
        api.render_animation(tmp_path / "parts" / name, progress=stop_after(4))
    assert scene.frame_current == 1
    told = []
    parts = api.render_animation(tmp_path / "parts" / name, resume=True, progress=told.append)
    assert [now.done for now in told] == [5, 6]
    assert names(tmp_path / "parts") == names(tmp_path / "whole")
    assert len(frames(whole)) == 6
    assert frames(parts) == frames(whole)


@pytest.mark.parametrize("change", ["size", "missing", "no resume", "finished"])
def test_frames_that_may_be_stale_are_drawn_again(scene, tmp_path, change):
    with pytest.raises(Stop):
        api.render_animation(tmp_path / "a.png", progress=stop_after(3))
    if change == "size":
        scene.render.resolution_percentage = 50
    elif change == "missing":
        (tmp_path / "a0001.png").unlink()
    elif change == "finished":
        api.render_animation(tmp_path / "a.png", resume=True)
    told = []
    api.render_animation(tmp_path / "a.png", resume=change != "no resume", progress=told.append)
    assert len(told) == 6


def test_overwrite_off_keeps_the_frames_that_are_there(scene, tmp_path):
    scene.render.use_overwrite = False
    (tmp_path / "a0002.png").write_text("mine")
    api.render_animation(tmp_path / "a.png")
    assert (tmp_path / "a0002.png").read_text() == "mine"
    assert len(names(tmp_path)) == 6


@pytest.mark.parametrize(
    ("name", "fails", "kept"),
    [("a.png", "a0003.png", 2), ("a.exr", "a0003.exr", 2), ("a.mp4", "a.mp4", 6)],
)
def test_a_write_that_fails_is_named_and_finished_frames_are_kept(
    scene, tmp_path, name, fails, kept
):
    message = f'{fails}": it is larger than a file may be here. {kept} of 6 frames are kept'
    with ExitStack() as stack, pytest.raises(ValueError, match=message):

        def fill_up(progress):
            if progress.done == kept:
                stack.enter_context(file_limit(200))

        api.render_animation(tmp_path / name, progress=fill_up)
    assert not (tmp_path / fails).exists()
    told = []
    api.render_animation(tmp_path / name, resume=True, progress=told.append)
    assert len(told) == 6 - kept
    assert (tmp_path / fails).stat().st_size > 100


@pytest.mark.parametrize(
    ("name", "options", "cause"),
    [
        ("a.mp4", {"size": (65, 64)}, "even width and height of at least 4, not 65×64"),
        ("a.png", {"frames": (5, 2)}, "5-2 is empty"),
        ("a.png", {"frames": range(3, 3)}, "are empty"),
        ("a.png", {"frames": (1, 900_000)}, "limit of 100000"),
        ("a.png", {"frames": "1-5"}, "frames must be"),
        ("a.gif", {}, "must end in one of .png, .exr"),
        ("file/a.png", {}, 'file" is a file, not a folder'),
        ("/proc/a.mp4", {}, 'Cannot write "/proc/a.mp4"'),
        ("/proc/a.png", {}, 'Cannot write "/proc/a0001.png"'),
    ],
)
def test_a_bad_job_is_refused_before_any_frame(scene, tmp_path, name, options, cause):
    (tmp_path / "file").touch()
    with pytest.raises(ValueError, match=cause):
        api.render_animation(tmp_path / name, progress=stop_after(1), **options)
    assert names(tmp_path) == ["file"]


@pytest.mark.parametrize(
    ("pattern", "frame", "name"),
    [("a.png", 7, "a0007.png"), ("#a_##b.exr", 7, "#a_07b.exr"), ("#.png", 123, "123.png")],
)
def test_frames_are_numbered_as_blender_numbers_them(pattern, frame, name):
    assert numbered(Path("#") / pattern, frame) == Path("#") / name


def test_the_menu_entry_writes_to_the_scenes_output_path(scene, tmp_path):
    scene.render.filepath = "//out/shot_##"
    with pytest.raises(RuntimeError, match="Save the file first"):
        bpy.ops.gothrough.render_animation()
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "a.blend"))
    scene.render.image_settings.file_format, scene.frame_end = "OPEN_EXR", 2
    assert bpy.ops.gothrough.render_animation() == {"FINISHED"}
    if hasattr(scene.render.image_settings, "media_type"):
        scene.render.image_settings.media_type = "VIDEO"
    scene.render.image_settings.file_format, scene.render.filepath = "FFMPEG", "//out/"
    bpy.ops.gothrough.render_animation()
    assert names(tmp_path / "out") == ["0001-0002.mp4", "shot_01.exr", "shot_02.exr"]


def test_a_portal_image_takes_the_place_of_the_last(scene):
    for frame in (1, 6):
        expected = picture_at(frame)
        bpy.ops.gothrough.render_image()
    (image,) = bpy.data.images
    shown = np.array(image.pixels).reshape(SIZE[1], SIZE[0], 4)[::-1, :, :3] * 255
    assert (image.name, np.abs(shown - expected).max() < 0.01) == ("Portal Image", True)


def test_a_long_run_makes_no_more_buffers_or_data_than_a_short_one(scene, tmp_path):
    counts = []

    def count(_):
        counts.append((resources.pool.allocations, resources.forward.batches.uploaded))

    api.render_animation(tmp_path / "a.exr", (1, 30), progress=count)
    assert counts[6] == counts[-1]
    assert not bpy.data.images


@pytest.mark.parametrize(
    ("operator", "owner", "name"),
    [
        ("render_image", still, "draw"),
        ("render_animation", still, "draw"),
        ("export", planning, "plan_frame"),
        ("keyframe", api, "keyframe"),
    ],
)
def test_a_bug_in_an_operator_shows_its_traceback_and_gives_the_scene_back(
    scene, tmp_path, monkeypatch, operator, owner, name
):
    scene.render.filepath = f"{tmp_path}/"
    scene.frame_set(3)
    options = {"filepath": str(tmp_path / "a.blend")} if operator == "export" else {}
    before, run = scenes.census(), getattr(bpy.ops.gothrough, operator)
    monkeypatch.setattr(owner, name, our_bug)
    with pytest.raises(RuntimeError, match=r"(?s)Traceback.*in our_bug"):
        run(**options)
    monkeypatch.setattr(owner, name, lambda *_: (tmp_path / "gone.png").read_bytes())
    with pytest.raises(
        RuntimeError, match=r'^Error: Cannot \w+ ".*": No such file or directory\s*$'
    ):
        run(**options)
    assert (scenes.census(), scene.frame_current, names(tmp_path)) == (before, 3, [])
