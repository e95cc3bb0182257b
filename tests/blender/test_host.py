"""What Blender and the system do behind the add-on's back."""

import os
import subprocess
import sys
from pathlib import Path

import bpy
import pytest
import scenes
from gothrough import api
from gothrough.gothrough_addon.blender.handler_errors import HandlerErrors, _redraw_sidebars
from gothrough.gothrough_addon.library import assets
from gothrough.gothrough_addon.sync.cache import current_level
from scenes import HOME


def portal_names():
    return sorted(obj.name for obj in current_level().roles.portals.values())


def test_a_view_layer_that_gets_its_name_back_has_all_the_edits_made_meanwhile():
    kept, removed = api.add_portal_pair(HOME)
    layer = bpy.context.view_layer
    name = layer.name
    assert len(portal_names()) == 2
    layer.name = "Another"
    bpy.data.objects.remove(removed)
    layer.update()
    layer.name = name
    assert portal_names() == [kept.name]


def test_a_new_view_layer_inherits_nothing_from_a_removed_one():
    layers = bpy.context.scene.view_layers
    portals = [api.add_portal(HOME) for _ in range(4)]
    while portals:
        layer = layers.new("Spare")
        with bpy.context.temp_override(view_layer=layer):
            assert portal_names() == sorted(obj.name for obj in portals)
        layers.remove(layer)
        bpy.data.objects.remove(portals.pop())
        bpy.context.view_layer.update()


def test_an_export_leaves_a_portal_s_record_of_its_way_up(tmp_path):
    portal = api.add_portal(HOME)
    modifier = portal.modifiers.new("For renders", "ARRAY")
    modifier.show_viewport = portal.hide_render = False
    bpy.context.view_layer.update()
    before = portal.gothrough.portal.anchor[:]
    bpy.ops.wm.obj_export(filepath=str(tmp_path / "a.obj"), export_eval_mode="DAG_EVAL_RENDER")
    assert portal.gothrough.portal.anchor[:] == before


def test_the_library_s_names_do_not_depend_on_the_open_file(tmp_path):
    own = scenes.add("Portal", None)
    before = scenes.census()
    assets.write_library(tmp_path)
    assert scenes.census() == before
    assert own.name == "Portal"
    with bpy.data.libraries.load(str(next(tmp_path.glob("*.blend")))) as (source, _):
        assert sorted(source.objects) == sorted(kind.label for kind in assets.KINDS.values())
        assert not source.scenes


def test_nothing_uses_temp_data():
    """In 4.2 and 4.5 it gives away a reference that it does not own."""
    folder = Path(assets.__file__).parents[2]
    for part in ("gothrough_addon", "operators", "panels", "sample_scenes"):
        for path in (folder / part).rglob("*.py"):
            assert "temp_data(" not in path.read_text(encoding="utf-8"), path


def test_with_no_window_no_timer_is_left_to_hang_the_exit():
    with HandlerErrors().caught():
        raise ValueError("for the test")
    stand_in = scenes.add("Portal", None)
    stand_in.gothrough.asset = "PORTAL"
    bpy.context.view_layer.update()
    assert not any(map(bpy.app.timers.is_registered, (_redraw_sidebars, assets.swap_stand_ins)))


@pytest.mark.once
@pytest.mark.slow
def test_the_command_prints_names_that_its_output_cannot_spell(tmp_path):
    api.add_portal(HOME).name = "Дверь"
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "level.blend"))
    done = subprocess.run(
        [Path(sys.executable).with_name("gothrough"), "check", tmp_path / "level.blend"],
        capture_output=True,
        env={**os.environ, "PYTHONIOENCODING": "cp1252"},
        check=False,
    )
    assert b'"?????"' in done.stdout
    assert done.returncode == 0
