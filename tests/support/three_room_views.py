"""Pictures of the level in `three_rooms`, to tell whether an edit has changed it."""

import tempfile

import bpy
import scenes
from mathutils import Matrix
from pictures import differing, shot
from scenes import HOME, at
from three_rooms import ROOMS, level

_folder = tempfile.TemporaryDirectory()
_saved = {}


def open_level(kind):
    """As `three_rooms.level`, from a file that is made once. Gives the doors and their views."""
    path = f"{_folder.name}/{kind}.blend"
    if kind not in _saved:
        _saved[kind] = [door.name for door in level(kind)], views()
        bpy.ops.wm.save_as_mainfile(filepath=path)
    bpy.ops.wm.open_mainfile(filepath=path)
    names, pictures = _saved[kind]
    return [bpy.data.objects[name] for name in names], pictures


def views(moved=HOME):
    """Both doors of two rooms, in a level that `moved` has put elsewhere and perhaps mirrored."""
    pictures, hand = [], -1 if moved.is_negative else 1
    for room in ("Kitchen", "Hall"):
        eye = moved @ ROOMS[room] @ at(0.4, 0.2, 1.3, turn=-52) @ Matrix.Diagonal((hand, 1, 1, 1))
        scenes.camera(eye, lens=10)
        pictures.append(shot(size=(128, 72), depth=2)[:, ::hand])
    return pictures


def assert_same(pictures, before, note=""):
    assert max(map(differing, pictures, before)) < 0.001, note
