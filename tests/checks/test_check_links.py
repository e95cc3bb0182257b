"""Checks of links: what is broken, what leads nowhere, and ends that do not fit."""

import json
import math
import subprocess
import sys
from pathlib import Path

import bpy
import numpy as np
import pytest
import scenes
from checking import kinds, mend, offered, only
from gothrough import api
from gothrough.gothrough_addon.edit.build import add_outline
from scenes import AWAY, at


def pair(first=(1, 2), second=(1, 2), both_ways=True, there=None):
    a, b = api.add_portal(at(), *first, "A"), api.add_portal(there or at(9, turn=70), *second, "B")
    api.link(a, b, both_ways)
    return a, b


@pytest.mark.parametrize("door", [False, True])
def test_a_sound_level_gets_no_report_and_is_left_as_it_was(door):
    assert api.check() == []
    scenes.hall(AWAY, door=door)
    api.add_player(at(0, -4))
    before = scenes.census()
    assert api.check() == []
    assert scenes.census() == before


def test_a_bent_portal_is_an_error_and_is_flattened_back():
    a, _ = pair()
    a.data.vertices[2].co.y = 1e-4
    assert kinds() == []
    a.data.vertices[2].co.y = 0.1
    assert only("BROKEN_PORTAL", a, severity="ERROR") == 'Portal "A" is not flat'
    assert mend() == []
    assert [vertex.co.y for vertex in a.data.vertices] == pytest.approx([0] * 4, abs=1e-7)


@pytest.mark.parametrize("harm", ["folded", "shared", "scaled", "emptied"])
def test_a_portal_with_no_sure_repair_is_offered_none(harm):
    a, _ = pair(both_ways=False)
    a.data.vertices[2].co.y = 1.5 if harm == "folded" else 0.1
    if harm == "shared":
        scenes.add("Copy", a.data, at(20))
    elif harm == "scaled":
        a.scale = 0, 0, 0
    elif harm == "emptied":
        a.data.clear_geometry()
    only("BROKEN_PORTAL", a, severity="ERROR")
    assert offered() == [None]


@pytest.mark.parametrize("how", ["deleted", "not in the scene", "not a portal", "a mirror"])
def test_a_destination_that_is_gone_is_an_error(how):
    a, b = pair()
    if how == "deleted":
        bpy.data.objects.remove(b)
    elif how == "not in the scene":
        b.users_collection[0].objects.unlink(b)
    elif how == "a mirror":
        api.make_mirror(b)
    else:
        api.clear_portal(b)
    assert how in only("LOST_DESTINATION", a, severity="ERROR")
    assert mend() == ["NO_DESTINATION"]


def test_a_relink_to_a_portal_that_is_gone_is_an_error():
    a, b = pair()
    spare = api.add_portal(at(20), name="Spare")
    rule = a.gothrough.portal.relinks.add()
    rule.portal, rule.destination = b, spare
    assert kinds() == [], "a door that will be linked needs no destination yet"
    spare.users_collection[0].objects.unlink(spare)
    assert '"Spare", which is not in the scene' in only("LOST_DESTINATION", a, severity="ERROR")


def test_a_broken_warp_is_an_error():
    warp = api.add_warp(at(), (2, 2, 2), (1, 3, 1))
    assert kinds() == []
    warp.gothrough.warp.stretch = 1, 99, 1
    only("BROKEN_WARP", warp, severity="ERROR")


def test_portals_with_no_destination():
    a = api.add_portal(at(), name="A")
    assert only("NO_DESTINATION", a) == 'Portal "A" has no destination'
    assert offered() == [None]
    b = api.add_portal(at(5), name="B")
    assert offered() == ['Link to "B"', 'Link to "A"']
    assert mend() == []
    b.hide_set(True)
    assert only("NO_DESTINATION", a, b).endswith("which is hidden")
    a.hide_set(True)
    assert kinds() == []


def test_mirrors_one_way_exits_cycles_and_loops_all_lead_somewhere():
    a, b, c, d, e, loop, mirror = (api.add_portal(at(3 * n)) for n in range(7))
    for entry, exit in ((a, b), (b, c), (c, a), (d, e), (loop, loop)):
        api.link(entry, exit, both_ways=False)
    api.make_mirror(mirror)
    assert kinds() == []


@pytest.mark.parametrize("size", [(1.5, 2), (1, 3), (1.02, 2), (1.02, 2.04)])
@pytest.mark.parametrize("both_ways", [True, False])
def test_outlines_that_differ_are_matched(size, both_ways):
    a, b = pair(second=size, both_ways=both_ways)
    assert f"1 × 2 m and {size[0]} × {size[1]} m" in only("OUTLINES_DIFFER", a, b)
    assert mend() == []
    assert b.dimensions.xz[:] == pytest.approx((1, 2), abs=1e-5)


@pytest.mark.parametrize("size", [(1, 2), (1.001, 2), (3, 6), (0.25, 0.5)])
def test_one_shape_at_two_sizes_is_sound(size):
    pair(second=size)
    assert kinds() == []


def test_shapes_are_compared_as_the_link_turns_them():
    def ring(sides):
        turns = np.arange(sides) * math.tau / sides
        return [(math.cos(turn), 1 + math.sin(turn)) for turn in turns]

    left, right = [(-1, 0), (1, 0), (-1, 2)], [(-1, 0), (1, 0), (1, 2)]
    square = [(-1, 0), (1, 0), (1, 2), (-1, 2)]
    for first, second, expected in (
        (left, right, []),
        (ring(32), ring(64), []),
        (left, left, ["OUTLINES_DIFFER"]),
        (square, ring(32), ["OUTLINES_DIFFER"]),
    ):
        scenes.new_scene()
        api.link(add_outline(at(), first, "A"), add_outline(at(9), second, "B"))
        assert kinds() == expected
        assert offered() == [None] * len(expected)


def test_a_portal_in_a_warp_has_its_size_inside():
    api.add_warp(at(9, 0, 1), (4, 4, 4), (2, 1, 1))
    a, b = pair(second=(0.5, 2), there=at(9))
    assert kinds() == []
    b.scale.x = 2
    only("OUTLINES_DIFFER", a, b)
    assert offered() == [None]


@pytest.mark.parametrize(
    ("lift", "words"), [(0.012, "down by 12 mm"), (-0.2, "up by 20 cm"), (1, "down by 1.0 m")]
)
def test_a_floor_that_steps_is_mended(lift, words):
    scenes.floor()
    a, b = pair(there=at(9, 0, lift, turn=70))
    assert only("FLOOR_STEP", a, b) == f'The floor steps {words} from "A" to "B"'
    assert offered() == ['Lower "B"' if lift > 0 else 'Raise "B"']
    assert mend() == []
    assert b.location.z == pytest.approx(0, abs=1e-5)


@pytest.mark.parametrize("case", ["both raised", "scaled", "drop", "pit", "slope", "doorstop"])
def test_floors_that_meet_or_are_not_meant_to(case):
    scenes.floor()
    if case in ("both raised", "scaled"):
        k = 1 + (case == "scaled")
        pair(second=(k, 2 * k), there=at(9, 0, 0.2 * k))[0].location.z = 0.2
    elif case == "drop":
        pair(there=at(9, 0, 4))
    elif case == "pit":
        scenes.box((8, -0.5, 0), (10, -0.3, 3))
        pair(there=at(9, tilt=-90))
    elif case == "slope":
        scenes.box((-1, -3, -0.1), (1, 0, 0), matrix=at(9, 0, 2, tilt=25))
        pair(there=at(9, 0, 2))
    else:
        scenes.box((-0.1, -0.2, 0), (0.1, 0, 0.05))
        pair()
    assert kinds() == []


def test_a_door_onto_nothing_is_reported_only_if_it_can_be_entered():
    scenes.floor(5)
    a, b = pair(both_ways=False)
    assert only("FLOOR_STEP", a, b) == '"A" leads to "B", which has no floor under it'
    api.unlink(a)
    api.link(b, a, both_ways=False)
    assert kinds() == []


def test_each_end_stands_on_the_floor_of_its_own_sector():
    scenes.sector("Low")
    scenes.floor()
    a = api.add_portal(at())
    scenes.sector("High")
    high = scenes.floor(matrix=at(z=0.3))
    b = api.add_portal(at(5, 0, 0.3))
    api.link(a, b)
    assert kinds() == []
    high.location.z = 0
    only("FLOOR_STEP", a, b)


@pytest.mark.once
@pytest.mark.slow
def test_the_command_needs_no_gpu_and_fails_only_on_errors(tmp_path):
    def run(*arguments):
        program = Path(sys.executable).with_name("gothrough")
        # With no driver to be found, anything that started the GPU would fail.
        blind = {"__EGL_VENDOR_LIBRARY_DIRS": str(tmp_path), "HOME": str(tmp_path)}
        command = [program, "check", *arguments]
        return subprocess.run(
            command, capture_output=True, text=True, cwd=tmp_path, env=blind, check=False
        )

    api.add_portal(at(20), name="Odd\x1b[2J")
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "warned.blend"))
    pair()[0].data.vertices[2].co.y = 0.1
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "broken.blend"))

    done = run("warned.blend")
    assert done.stdout == 'warning: Portal "Odd\\x1b[2J" has no destination\n1 warning\n'
    assert done.returncode == 0
    done = run("broken.blend", "--json")
    document = json.loads(done.stdout)
    assert (done.returncode, document["errors"], document["warnings"]) == (1, 1, 1)
    assert document["problems"][0] == {
        "severity": "ERROR",
        "kind": "BROKEN_PORTAL",
        "message": 'Portal "A" is not flat',
        "objects": ["A"],
    }
    done = run("missing.blend")
    assert (done.returncode, done.stdout) == (2, "")
