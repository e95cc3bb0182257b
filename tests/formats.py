"""Run this in the oldest Blender to keep a file of a new format version, with what it holds."""

import json
import os
from pathlib import Path

import bpy
import gothrough
import scenes
from gothrough import api
from scenes import AWAY, at

STORED = Path(__file__).with_name("stored")


def _flat(path, value):
    if isinstance(value, bpy.types.PropertyGroup):
        for about in value.bl_rna.properties:
            if about.is_runtime:
                yield from _flat(f"{path}.{about.identifier}", getattr(value, about.identifier))
    elif isinstance(value, bpy.types.ID):
        yield path, value.name
    elif hasattr(value, "__len__") and not isinstance(value, str | bytes):
        for index, item in enumerate(value):
            yield from _flat(f"{path}[{index}]", item)
    elif not (isinstance(value, str | bytes) and len(value) > 200):
        yield path, round(value, 5) if isinstance(value, float) else value


def settings():
    """Each of our settings in the file, by its path. Recordings are known by what they replay."""
    owners = (*bpy.data.scenes, *bpy.data.collections, *bpy.data.objects)
    return dict(
        pair
        for owner in owners
        for name in ("gothrough", "gothrough_bake")
        if hasattr(owner, name) and owner.is_property_set(name, ghost=False)
        for pair in _flat(f"{owner.id_type} {owner.name}.{name}", getattr(owner, name))
    )


def _build():
    scenes.hall(AWAY)
    scene, objects = bpy.context.scene, bpy.data.objects
    player = api.add_player(at(0, -1))
    scene.camera = player.children[0]
    scene.camera.gothrough.renderer.depth, player.gothrough.traveller.speed = 5, 2
    scenes.ball(at(0.5, -2, 0.15), bounce=0.25)
    room = bpy.data.collections.new("Attic")
    scene.collection.children.link(room)
    api.make_sector(room)
    api.make_mirror(api.add_portal(at(-20), name="Mirror"))
    api.add_warp(at(-30), (2, 4, 2), (1, 3, 0.5))
    scenes.box((-42, 0, 0), (-38, 0.2, 3), name="Wall")
    door = api.add_portal(at(-40, 0.1), name="Door", outline="ARCH")
    api.link(door, api.make_double_sided(door))
    api.cut_opening(door)
    api.set_rim(door, (1, 0.5, 0))
    rule = door.gothrough.portal.relinks.add()
    rule.portal, rule.destination, rule.both_ways = door, objects["Far"], False
    door.gothrough.portal.fill_color, door.gothrough.portal.maze_cell = (0.25, 0.5, 1), 3
    chosen = scene.gothrough
    chosen.depth, chosen.play_look, chosen.light.depth = 7, "VIEWPORT", 1
    chosen.overlays.show_ghost = chosen.cycles.enabled = True
    with api.simulate() as sim:
        sim.record("Walk")
        sim.control(forward=1)
        sim.step(1)
    api.keyframe("Walk")


if __name__ == "__main__":
    gothrough.register()
    bpy.ops.wm.read_factory_settings(use_empty=True)
    _build()
    path = STORED / f"format-{bpy.context.scene.gothrough.format_version}.blend"
    assert not path.exists(), "A stored file is never written again"
    bpy.data.libraries.write(str(path), {bpy.context.scene}, compress=True)
    path.with_suffix(".json").write_text(json.dumps(settings(), indent=0) + "\n")
    os._exit(0)
